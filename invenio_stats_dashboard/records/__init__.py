"""Records as the database has them, and the log of when they joined and left scopes."""
