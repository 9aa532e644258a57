"""Settings for COUNTER reports and the SUSHI APIs."""
