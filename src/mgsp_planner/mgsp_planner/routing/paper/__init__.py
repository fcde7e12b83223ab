"""The GRASP with variable neighbourhood descent (VND) that Kulich et al. give for mGSP."""
