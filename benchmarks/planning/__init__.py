"""Plans for a search: their quality, and the time and memory that they take."""
