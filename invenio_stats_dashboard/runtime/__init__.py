"""What long jobs need: locks, progress bars, short transactions, a cache and workers."""
