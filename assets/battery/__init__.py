"""A battery: its physics, and its best schedule by dynamic programming."""
