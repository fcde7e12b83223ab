"""A reader for each format of map. `maps/reading.py` chooses among them."""
