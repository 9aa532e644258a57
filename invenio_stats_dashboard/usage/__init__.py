"""The usage log: views and downloads, enriched and marked."""
