"""Settings for the summaries that are sent by e-mail."""
