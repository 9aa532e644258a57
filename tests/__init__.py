"""Tests on a real InvenioRDM with PostgreSQL, Redis and OpenSearch."""
