"""Monthly and quarterly summaries by e-mail."""
