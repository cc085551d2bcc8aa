"""One table with typed cells, from delimited text, workbooks, JSON, frames and mappings."""
