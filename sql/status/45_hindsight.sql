-- Forecasts that look like hindsight (results that rest on them are too good)
FROM hindsight_forecasts
