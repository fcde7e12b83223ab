"""The default method: greedy random starts, annealed as a population, then descended."""
