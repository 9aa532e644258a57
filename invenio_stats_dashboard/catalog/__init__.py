"""What is counted: each series, metric, dimension and stored document, declared once."""
