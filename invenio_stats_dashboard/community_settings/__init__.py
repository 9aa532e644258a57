"""What a community's managers choose about its statistics, kept in its custom fields."""
