"""Reading finished searches: plans, runs, recorded bags and CSV files of paths."""
