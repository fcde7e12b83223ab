"""The graph builder node, and what the nodes that build on this package share."""
