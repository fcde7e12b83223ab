"""The solvers for weighted graphs, against published values and their peers."""
