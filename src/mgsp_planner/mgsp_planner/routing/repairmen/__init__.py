"""The GRASP with VND that Ha Bang Ban gives for travelling repairmen with distance constraints."""
