"""The embedded simulator: robots, a stand-in for Nav2, and the faults that can be injected."""
