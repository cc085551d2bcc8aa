"""The options that select trees, and the smaller problem that they leave."""
