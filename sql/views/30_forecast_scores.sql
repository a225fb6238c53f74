-- A step is found by arithmetic, in milliseconds. `phase` is for clocks that are off the UTC hour.
CREATE VIEW forecast_actuals AS
WITH grids AS (
    SELECT zone, series, minutes, epoch_ms(ts) % (60000::BIGINT * minutes) AS phase,
           sum(sum(abs(value))) OVER same / sum(count(*)) OVER same AS mean_forecast
    FROM forecasts GROUP BY zone, series, minutes, phase
    WINDOW same AS (PARTITION BY zone, series)
),
parts AS (
    SELECT zone, series, grids.minutes, mean_forecast, observed.value, observed.minutes AS held,
           epoch_ms(ts) AS starts, (epoch_ms(ts) - phase) % (60000::BIGINT * grids.minutes) AS late
    FROM series AS observed JOIN grids USING (zone, series)
),
steps AS (
    SELECT zone, series, to_timestamp((starts - late) // 1000) AS ts, minutes,
           sum(value * held) / minutes AS actual, any_value(mean_forecast) AS mean_forecast
    FROM parts
    WHERE late // 60000 + held <= minutes
    GROUP BY zone, series, starts - late, minutes
    HAVING sum(held) = minutes
)
SELECT steps.*, hour(timezone(timezone, ts)) AS hour FROM steps JOIN zones USING (zone);
COMMENT ON VIEW forecast_actuals IS 'Each series that is forecast, in the steps of its forecasts';
COMMENT ON COLUMN forecast_actuals.actual IS 'The mean of the series over the interval';
COMMENT ON COLUMN forecast_actuals.mean_forecast IS 'The mean magnitude of all forecasts of the series';
COMMENT ON COLUMN forecast_actuals.hour IS 'Hour on the local clock';

CREATE VIEW forecast_errors AS
SELECT zone, day, series, model, ts, minutes, value, actual, value - actual AS error,
       q05, q25, q50, q75, q95, q05 >= 0 AND q95 <= 0.05 * mean_forecast AS is_idle, hour
FROM forecasts JOIN forecast_actuals USING (zone, series, ts, minutes);
COMMENT ON VIEW forecast_errors IS 'Each forecast beside what happened';
COMMENT ON COLUMN forecast_errors.actual IS 'The mean of the series over the interval';
COMMENT ON COLUMN forecast_errors.error IS 'Forecast less actual';
COMMENT ON COLUMN forecast_errors.is_idle IS 'The whole band lies under a twentieth of the mean forecast, as solar''s does at night';
COMMENT ON COLUMN forecast_errors.hour IS 'Hour on the local clock';

CREATE VIEW forecast_scores AS
WITH steps AS (
    SELECT *, CASE WHEN NOT is_idle THEN actual BETWEEN q05 AND q95 END AS is_inside,
           (greatest(0.05 * (actual - q05), 0.95 * (q05 - actual)) + greatest(0.25 * (actual - q25), 0.75 * (q25 - actual))
            + 0.5 * abs(actual - q50)
            + greatest(0.75 * (actual - q75), 0.25 * (q75 - actual)) + greatest(0.95 * (actual - q95), 0.05 * (q95 - actual))
           ) / 5 AS loss
    FROM forecast_errors
),
daily AS MATERIALIZED (
    SELECT zone, series, model, day, sum(minutes) AS scored,
           sum(abs(error) * minutes) AS absolute, sum(error * minutes) AS signed,
           sum(loss * minutes) AS loss, sum(CASE WHEN loss NOTNULL THEN minutes END) AS with_loss,
           sum(is_inside::INT * minutes) AS inside, sum(CASE WHEN is_inside NOTNULL THEN minutes END) AS with_band
    FROM steps GROUP BY zone, series, model, day
),
naive AS (SELECT zone, series, day, scored, absolute AS of_naive FROM daily WHERE model = 'naive')
SELECT zone, series, model, count(*) AS days, sum(absolute) / sum(scored) AS mae,
       sum(absolute) FILTER (of_naive NOTNULL) / nullif(sum(of_naive), 0) AS rmae,
       sum(signed) / sum(scored) AS bias, sum(loss) / sum(with_loss) AS pinball,
       sum(inside) / sum(with_band) AS coverage
FROM daily LEFT JOIN naive USING (zone, series, day, scored)
GROUP BY zone, series, model
ORDER BY zone, series, mae;
COMMENT ON VIEW forecast_scores IS 'The accuracy of each day-ahead model';
COMMENT ON COLUMN forecast_scores.mae IS 'Mean absolute error';
COMMENT ON COLUMN forecast_scores.rmae IS 'Absolute error relative to naive, on the same intervals';
COMMENT ON COLUMN forecast_scores.bias IS 'Mean of forecast less actual';
COMMENT ON COLUMN forecast_scores.pinball IS 'Mean pinball loss of the five quantiles';
COMMENT ON COLUMN forecast_scores.coverage IS 'Share of actuals between q05 and q95, in the steps that are not idle';

CREATE VIEW diebold_mariano AS
-- Every model forecasts whole days, so those of one day are scored on the same steps.
WITH errors AS MATERIALIZED (
    SELECT zone, series, model, day, sum(minutes) AS scored, sum(abs(error) * minutes) / scored AS mae
    FROM forecast_errors GROUP BY zone, series, model, day
),
daily AS (
    SELECT zone, series, ours.model, theirs.model AS other_model, day, theirs.mae - ours.mae AS gain
    FROM errors AS ours JOIN errors AS theirs USING (zone, series, day, scored)
    WHERE ours.model <> theirs.model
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
