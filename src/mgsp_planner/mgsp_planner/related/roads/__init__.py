"""Tours on roads that not every vehicle fits, after Ponraj and Amalanathan."""
