"""Searches of worlds that differ from their maps, or that have none."""
