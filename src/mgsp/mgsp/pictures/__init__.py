"""Pictures. Matplotlib takes half a second to load, so commands import these only when asked."""
