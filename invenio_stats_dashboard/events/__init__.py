"""Views and downloads: how they are captured, stored, flagged and migrated."""
