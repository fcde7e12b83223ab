"""The graph builder node, and the smaller nodes that replay and show maps."""
