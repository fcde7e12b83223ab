"""The related problems, which a search does not use."""
