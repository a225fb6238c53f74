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
),
sizes AS (SELECT zone, series, avg(abs(value)) AS usual FROM forecasts GROUP BY zone, series)
SELECT zone, day, series, model, ts, minutes, value, actual, value - actual AS error,
       q05, q25, q50, q75, q95,
       q05 >= 0 AND q95 <= 0.05 * usual AS is_idle
FROM forecasts JOIN actuals USING (zone, series, ts, minutes) JOIN sizes USING (zone, series);
COMMENT ON VIEW forecast_errors IS 'Each forecast beside what happened';
COMMENT ON COLUMN forecast_errors.actual IS 'The mean of the series over the interval';
COMMENT ON COLUMN forecast_errors.error IS 'Forecast less actual';
COMMENT ON COLUMN forecast_errors.is_idle IS 'The whole band lies under a twentieth of the mean forecast, as solar''s does at night';

CREATE VIEW forecast_scores AS
WITH errors AS MATERIALIZED (FROM forecast_errors),
naive AS (SELECT zone, series, ts, error AS naive_error FROM errors WHERE model = 'naive')
SELECT zone, series, model, count(DISTINCT day) AS days,
       sum(abs(error) * minutes) / sum(minutes) AS mae,
       sum(abs(error) * minutes) FILTER (naive_error IS NOT NULL)
           / nullif(sum(abs(naive_error) * minutes), 0) AS rmae,
       sum(error * minutes) / sum(minutes) AS bias,
       sum((
           (actual - q05) * (0.05 - (actual < q05)::INT) + (actual - q25) * (0.25 - (actual < q25)::INT)
           + (actual - q50) * (0.5 - (actual < q50)::INT) + (actual - q75) * (0.75 - (actual < q75)::INT)
           + (actual - q95) * (0.95 - (actual < q95)::INT)
       ) / 5 * minutes) / sum(minutes) FILTER (q05 + q25 + q50 + q75 + q95 IS NOT NULL) AS pinball,
       sum((actual BETWEEN q05 AND q95)::INT * minutes) FILTER (NOT is_idle)
           / sum(minutes) FILTER (NOT is_idle AND (actual BETWEEN q05 AND q95) IS NOT NULL) AS coverage
FROM errors LEFT JOIN naive USING (zone, series, ts)
GROUP BY zone, series, model
ORDER BY zone, series, mae;
COMMENT ON VIEW forecast_scores IS 'The accuracy of each day-ahead model';
COMMENT ON COLUMN forecast_scores.mae IS 'Mean absolute error';
COMMENT ON COLUMN forecast_scores.rmae IS 'Absolute error relative to naive, on the same intervals';
COMMENT ON COLUMN forecast_scores.bias IS 'Mean of forecast less actual';
COMMENT ON COLUMN forecast_scores.pinball IS 'Mean pinball loss of the five quantiles';
COMMENT ON COLUMN forecast_scores.coverage IS 'Share of actuals between q05 and q95, in the steps that are not idle';

CREATE VIEW diebold_mariano AS
WITH errors AS MATERIALIZED (SELECT zone, series, model, day, ts, minutes, error FROM forecast_errors),
daily AS (
    SELECT zone, series, ours.model, theirs.model AS other_model, day,
           sum((abs(theirs.error) - abs(ours.error)) * minutes) / sum(minutes) AS gain
    FROM errors AS ours JOIN errors AS theirs USING (zone, series, day, ts, minutes)
    WHERE ours.model <> theirs.model
    GROUP BY ALL
),
centred AS (
    SELECT *, gain - avg(gain) OVER (PARTITION BY zone, series, model, other_model) AS departure
    FROM daily
),
-- Newey and West's weights fall in a straight line from 1 for the day itself to 0 after 7 days.
products AS (
    SELECT *, list(departure) OVER (
        PARTITION BY zone, series, model, other_model ORDER BY day ROWS 7 PRECEDING
    ) AS week
    FROM centred
),
tests AS (
    SELECT zone, series, model, other_model, count(*) AS days, avg(gain) AS gain,
           sum(departure * (2 * list_sum(
               [week[i] * (1 - (len(week) - i) / 8) FOR i IN range(1, len(week) + 1)]
           ) - departure)) AS variance
    FROM products GROUP BY ALL
),
statistics AS (
    SELECT *, CASE WHEN variance > 1e-18 THEN gain * days / sqrt(variance) END AS statistic,
           1 / (1 + 0.2316419 * abs(statistic)) AS t,
           -- The normal tail, to seven decimals (Abramowitz and Stegun, 26.2.17).
           exp(-statistic * statistic / 2) / sqrt(2 * pi()) * t * (0.319381530 + t * (-0.356563782
               + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429)))) AS tail
    FROM tests
)
SELECT zone, series, model, other_model, days, gain, statistic,
       CASE WHEN days >= 30 THEN CASE WHEN statistic > 0 THEN tail ELSE 1 - tail END END AS p_value
FROM statistics
ORDER BY zone, series, model, other_model;
COMMENT ON VIEW diebold_mariano IS 'For each pair of day-ahead models, whether the first is really better';
COMMENT ON COLUMN diebold_mariano.other_model IS 'The model that it is compared with';
COMMENT ON COLUMN diebold_mariano.gain IS 'Mean over days of the other model''s mean absolute error less this one''s';
COMMENT ON COLUMN diebold_mariano.statistic IS 'The gain in standard errors, allowing for a week of autocorrelation';
COMMENT ON COLUMN diebold_mariano.p_value IS 'Chance of so large a gain if the model were no better; NULL under 30 days';
