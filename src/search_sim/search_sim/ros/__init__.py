"""The simulator node, and a demonstration of all the nodes together."""
