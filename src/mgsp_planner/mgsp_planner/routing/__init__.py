"""Routes through weighted vertices with the least sum of weight times arrival time (mGSP)."""
