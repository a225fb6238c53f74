"""Each physical thing, once, and the means to build and solve a programme about it."""
