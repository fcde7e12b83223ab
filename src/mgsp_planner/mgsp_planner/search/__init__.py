"""Planning a search: from a `SearchProblem` to a `Plan`. Begin with `planning.py`."""
