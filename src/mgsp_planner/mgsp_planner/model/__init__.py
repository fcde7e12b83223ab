"""What a search is: the robots, the problem, a plan and its score, and their files."""
