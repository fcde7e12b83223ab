"""What all of mgsp's packages share. It knows nothing of search, and needs nothing from pip."""
