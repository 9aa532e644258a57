"""The names, mappings and templates of our indices."""
