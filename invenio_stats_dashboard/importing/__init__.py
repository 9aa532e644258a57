"""Brings in usage from other systems: files, then rows, then events like the site's own."""
