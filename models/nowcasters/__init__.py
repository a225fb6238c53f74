"""Forecasts from minutes to hours ahead, made afresh at every step."""
