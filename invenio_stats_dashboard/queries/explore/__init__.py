"""Questions that are answered from the two logs, under any filter and grouping."""
