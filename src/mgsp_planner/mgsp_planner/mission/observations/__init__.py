"""The records of what was observed in a search, their log, and its stored form."""
