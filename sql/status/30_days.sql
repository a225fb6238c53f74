-- Days
SELECT zone, variant, analysis, min(day) AS first_day, max(day) AS last_day,
       count_if(status = 'settled') AS settled, count_if(status = 'planned') AS planned,
       count_if(status = 'skipped') AS skipped, count_if(status = 'failed') AS failed
FROM days
GROUP BY zone, variant, analysis
ORDER BY zone, variant <> 'base', variant, analysis
