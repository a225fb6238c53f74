-- Latest runs
SELECT started_at, command, status, round(epoch(finished_at) - epoch(started_at))::INT AS seconds,
       days_computed, len(failures) AS failures, failures[1] AS first_failure
FROM runs
ORDER BY started_at DESC
LIMIT 5
