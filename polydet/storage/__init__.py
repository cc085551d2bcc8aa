"""Results as JSON that loads back equal. docs/storage.md gives the format."""
