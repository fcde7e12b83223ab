"""Searches as they are carried out in the embedded simulator, with faults and erring detectors."""
