-- title: Nowcasts and what happened
-- kind: line
-- y: m/s or MW
-- note: Wind speed where the zone has it, at the stored horizon nearest to 30 minutes.
WITH shown AS (
    FROM nowcasts WHERE zone = $zone AND day = $day
    QUALIFY dense_rank() OVER (
        ORDER BY series DESC, abs(horizon_minutes - 30), horizon_minutes
    ) = 1
),
steps AS (
    SELECT unnest(generate_series(min(ts), max(ts), to_minutes(max(minutes)))) AS x FROM shown
),
points AS (
    SELECT ts AS x, value AS y, model || ', ' || horizon_minutes || ' min' AS trace, 1 AS position
    FROM shown WHERE model IN ('persistence', 'modwt_hw', 'modwt_bart', 'ensemble')
    UNION ALL
    SELECT DISTINCT ts, actual, 'actual', 0 FROM shown
)
SELECT x, y, trace
FROM steps CROSS JOIN (SELECT DISTINCT trace, position FROM points)
LEFT JOIN points USING (x, trace, position)
ORDER BY position, trace, x
