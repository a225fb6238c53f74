CREATE VIEW forecast_bands AS
SELECT zone, day, series, model, ts, minutes, hour, value, actual < q05 AS is_below, actual > q95 AS is_above
FROM forecast_errors
WHERE q95 NOTNULL AND NOT is_idle;
COMMENT ON VIEW forecast_bands IS 'Whether each outcome left its 5-95% band. Idle steps, such as solar''s at night, are left out';
COMMENT ON COLUMN forecast_bands.hour IS 'Hour on the local clock';
COMMENT ON COLUMN forecast_bands.is_below IS 'The actual was under q05';
COMMENT ON COLUMN forecast_bands.is_above IS 'The actual was over q95';

CREATE VIEW forecast_coverage_by_hour AS
SELECT zone, series, model, hour, count(DISTINCT day) AS days,
       sum(is_below::INT * minutes) / sum(minutes) AS below,
       sum(is_above::INT * minutes) / sum(minutes) AS above, 1 - below - above AS coverage
FROM forecast_bands
GROUP BY zone, series, model, hour
ORDER BY zone, series, model, hour;
COMMENT ON VIEW forecast_coverage_by_hour IS 'How well the 5-95% band holds in each hour of the day';
COMMENT ON COLUMN forecast_coverage_by_hour.hour IS 'Hour on the local clock';
COMMENT ON COLUMN forecast_coverage_by_hour.coverage IS 'Share of actuals between q05 and q95';
COMMENT ON COLUMN forecast_coverage_by_hour.below IS 'Share of actuals under q05';
COMMENT ON COLUMN forecast_coverage_by_hour.above IS 'Share of actuals over q95';

CREATE VIEW forecast_coverage_by_level AS
WITH ranked AS (
    SELECT zone, series, model, day, minutes, value, is_below, is_above,
           ntile(10) OVER (PARTITION BY zone, series, model ORDER BY value, ts) AS decile
    FROM forecast_bands
)
SELECT zone, series, model, decile, min(value) AS lowest, max(value) AS highest,
       count(DISTINCT day) AS days,
       sum(is_below::INT * minutes) / sum(minutes) AS below,
       sum(is_above::INT * minutes) / sum(minutes) AS above, 1 - below - above AS coverage
FROM ranked
GROUP BY zone, series, model, decile
ORDER BY zone, series, model, decile;
COMMENT ON VIEW forecast_coverage_by_level IS 'How well the 5-95% band holds from low forecasts to high ones';
COMMENT ON COLUMN forecast_coverage_by_level.decile IS 'From 1 for the lowest tenth of the forecasts to 10';
COMMENT ON COLUMN forecast_coverage_by_level.lowest IS 'The lowest forecast in that tenth';
COMMENT ON COLUMN forecast_coverage_by_level.highest IS 'The highest forecast in that tenth';
COMMENT ON COLUMN forecast_coverage_by_level.coverage IS 'Share of actuals between q05 and q95';
COMMENT ON COLUMN forecast_coverage_by_level.below IS 'Share of actuals under q05';
COMMENT ON COLUMN forecast_coverage_by_level.above IS 'Share of actuals over q95';

CREATE VIEW hindsight_forecasts AS
SELECT zone, series, parameter[11:] AS model, count(*) AS days, min(day) AS first_day,
       max(day) AS last_day
FROM model_parameters
WHERE model_parameters.model = 'ensemble' AND starts_with(parameter, 'hindsight_')
GROUP BY zone, series, parameter
ORDER BY zone, series, parameter;
COMMENT ON VIEW hindsight_forecasts IS 'Loaded forecasts that look as if they knew the outcome, and the days on which they did';
