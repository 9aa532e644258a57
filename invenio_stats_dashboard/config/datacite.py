"""Settings for submitting reports to DataCite."""
