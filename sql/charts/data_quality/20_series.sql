-- title: Series
-- kind: table
SELECT series, unit, timezone($timezone, first_ts)::DATE AS first_day,
       timezone($timezone, last_ts)::DATE AS last_day,
       array_to_string(steps, ', ') AS step_minutes, intervals, missing_hours
FROM coverage
WHERE zone = $zone
ORDER BY series
