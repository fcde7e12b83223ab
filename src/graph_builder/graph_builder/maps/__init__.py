"""The map and the prior. `reading.py` opens either from any supported kind of file."""
