"""Ways on the roadmap between any two places, which keep off zones."""
