"""Exact geometry among wall segments: clearance, visibility, shortest paths and sampling."""
