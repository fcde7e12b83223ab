"""What every node and launch file builds on."""
