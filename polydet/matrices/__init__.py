"""Users' matrices and their rings, and the public functions on them."""
