"""The arithmetic: events in, documents out, with no Flask or OpenSearch in it."""
