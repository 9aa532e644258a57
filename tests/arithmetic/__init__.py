"""Seeded histories through the arithmetic alone, with no application or server."""
