"""Fits a detector's table to a drive past an object at a known place."""
