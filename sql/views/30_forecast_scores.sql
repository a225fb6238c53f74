CREATE VIEW forecast_errors AS
WITH steps AS (SELECT DISTINCT zone, series, ts, minutes FROM forecasts),
actuals AS (
    SELECT steps.zone, steps.series, steps.ts, steps.minutes,
           sum(observed.value * observed.minutes) / steps.minutes AS actual
    FROM series AS observed
    ASOF JOIN steps
        ON steps.zone = observed.zone AND steps.series = observed.series AND observed.ts >= steps.ts
    WHERE epoch(observed.ts) - epoch(steps.ts) + 60 * observed.minutes <= 60 * steps.minutes
    GROUP BY steps.zone, steps.series, steps.ts, steps.minutes
    HAVING sum(observed.minutes) = steps.minutes
)
SELECT zone, day, series, model, ts, minutes, value, actual, value - actual AS error,
       q05, q25, q50, q75, q95
FROM forecasts JOIN actuals USING (zone, series, ts, minutes);
COMMENT ON VIEW forecast_errors IS 'Each forecast beside what happened';
COMMENT ON COLUMN forecast_errors.actual IS 'The mean of the series over the interval';
COMMENT ON COLUMN forecast_errors.error IS 'Forecast less actual';

CREATE VIEW forecast_scores AS
WITH errors AS MATERIALIZED (FROM forecast_errors),
naive AS (SELECT zone, series, ts, error AS naive_error FROM errors WHERE model = 'naive')
SELECT zone, series, model, count(DISTINCT day) AS days,
       weighted_avg(abs(error), minutes) AS mae,
       sum(abs(error) * minutes) FILTER (naive_error IS NOT NULL)
           / nullif(sum(abs(naive_error) * minutes), 0) AS rmae,
       weighted_avg(error, minutes) AS bias,
       weighted_avg((
           (actual - q05) * (0.05 - (actual < q05)::INT) + (actual - q25) * (0.25 - (actual < q25)::INT)
           + (actual - q50) * (0.5 - (actual < q50)::INT) + (actual - q75) * (0.75 - (actual < q75)::INT)
           + (actual - q95) * (0.95 - (actual < q95)::INT)
       ) / 5, minutes) AS pinball,
       weighted_avg((actual BETWEEN q05 AND q95)::INT, minutes) AS coverage
FROM errors LEFT JOIN naive USING (zone, series, ts)
GROUP BY zone, series, model
ORDER BY zone, series, mae;
COMMENT ON VIEW forecast_scores IS 'The accuracy of each day-ahead model';
COMMENT ON COLUMN forecast_scores.mae IS 'Mean absolute error';
COMMENT ON COLUMN forecast_scores.rmae IS 'Absolute error relative to naive, on the same intervals';
COMMENT ON COLUMN forecast_scores.bias IS 'Mean of forecast less actual';
COMMENT ON COLUMN forecast_scores.pinball IS 'Mean pinball loss of the five quantiles';
COMMENT ON COLUMN forecast_scores.coverage IS 'Share of actuals between q05 and q95';
