CREATE VIEW nowcast_errors AS
SELECT zone, day, series, own.model, horizon_minutes, ts, own.minutes, own.value, own.actual,
       own.value - own.actual AS error, baseline.value - own.actual AS persistence_error
FROM nowcasts AS own
JOIN (FROM nowcasts WHERE model = 'persistence') AS baseline
    USING (zone, day, series, horizon_minutes, ts)
WHERE own.actual IS NOT NULL;
COMMENT ON VIEW nowcast_errors IS 'Each nowcast that can be scored, beside persistence';
COMMENT ON COLUMN nowcast_errors.horizon_minutes IS 'From the issue to the end of the interval';
COMMENT ON COLUMN nowcast_errors.actual IS 'What was measured';
COMMENT ON COLUMN nowcast_errors.error IS 'Nowcast less actual';
COMMENT ON COLUMN nowcast_errors.persistence_error IS 'The error of persistence from the same origin';

CREATE VIEW nowcast_scores AS
SELECT zone, series, horizon_minutes, model, count(DISTINCT day) AS days, count(*) AS intervals,
       100 * avg(abs(error) / actual) FILTER (actual > 0) AS mape,
       avg(abs(error)) AS mad, stddev_samp(error) AS sd, avg(error) AS bias,
       1 - sum(abs(error)) / nullif(sum(abs(persistence_error)), 0) AS skill
FROM nowcast_errors
GROUP BY zone, series, horizon_minutes, model
ORDER BY zone, series, horizon_minutes, mad;
COMMENT ON VIEW nowcast_scores IS 'The accuracy of each nowcast model by horizon';
COMMENT ON COLUMN nowcast_scores.horizon_minutes IS 'From the issue to the end of the interval';
COMMENT ON COLUMN nowcast_scores.intervals IS 'How many nowcasts were scored';
COMMENT ON COLUMN nowcast_scores.mape IS 'Mean absolute error in percent of the actual, where that is positive';
COMMENT ON COLUMN nowcast_scores.mad IS 'Mean absolute error';
COMMENT ON COLUMN nowcast_scores.sd IS 'Standard deviation of the error';
COMMENT ON COLUMN nowcast_scores.bias IS 'Mean of nowcast less actual';
COMMENT ON COLUMN nowcast_scores.skill IS 'Share of the absolute error of persistence removed, on the same intervals';
