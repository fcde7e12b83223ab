"""Measurements on public data, printed as Markdown: one module a benchmark."""
