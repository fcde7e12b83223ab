"""What all solvers share: random numbers, time limits and population annealing."""
