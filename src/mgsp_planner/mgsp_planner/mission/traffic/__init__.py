"""Keeps robots apart by reserving the next few metres of each route, and resolves jams."""
