CREATE VIEW coverage AS
SELECT zone, series, any_value(unit) AS unit, min(ts) AS first_ts, max(ts) AS last_ts,
       list(DISTINCT minutes ORDER BY minutes) AS steps, count(*) AS intervals,
       ((max(epoch(ts) + 60 * minutes::INT) - min(epoch(ts))) / 60 - sum(minutes)) / 60
           AS missing_hours
FROM series
GROUP BY zone, series
ORDER BY zone, series;
COMMENT ON VIEW coverage IS 'What each series spans, and how much of that is missing';
COMMENT ON COLUMN coverage.steps IS 'The lengths of its intervals, in minutes';
COMMENT ON COLUMN coverage.intervals IS 'How many values it has';
COMMENT ON COLUMN coverage.missing_hours IS 'Time without a value between its first and last';
