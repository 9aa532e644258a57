"""Finding a community, who may read its statistics, and what its managers choose."""
