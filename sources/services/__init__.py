"""Clients of the services that publish market data."""
