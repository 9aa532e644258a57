"""Settings for explore queries, exports and exclusions."""
