"""What we keep in OpenSearch, and how we talk to it."""
