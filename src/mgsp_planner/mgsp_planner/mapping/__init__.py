"""Corrects the map by the robots' scans, or makes one where none is given."""
