"""A lower bound on the expected time of any plan. docs/concepts/bound.md has the proof."""
