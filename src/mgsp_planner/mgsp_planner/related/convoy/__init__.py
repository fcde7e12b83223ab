"""The order in which vehicles that share fuel should stop, so that the last one gets farthest.

Nothing here is compiled, so a first run is as quick as any other.
"""
