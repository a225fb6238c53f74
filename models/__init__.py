"""Forecasters and stochastic processes. They take arrays and return values."""
