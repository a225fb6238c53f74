"""Day-ahead forecasters behind one interface, and the loop that rolls them over days."""
