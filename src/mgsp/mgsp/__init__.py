"""Send a team of robots to find an object in a known map in the least expected time."""
