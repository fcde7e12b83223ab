"""Plans for the time until the object is really seen, on a roadmap."""
