"""Users' graphs, and their conversion from objects and tables."""
