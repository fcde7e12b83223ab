"""The default method for one robot: iterated Or-opt in a population whose members swap pieces."""
