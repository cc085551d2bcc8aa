"""Readers of files and text. Private: import the public names from `polydet`."""
