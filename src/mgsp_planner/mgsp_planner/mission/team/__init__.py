"""Each robot's state: its condition, its link, its range, and what it has been asked to do."""
