"""Load that can wait: tasks with a window, charging sessions, and serving one from wind."""
