"""Reading from OpenSearch and writing to it, and installing our templates there."""
