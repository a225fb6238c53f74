-- title: The bids for {due}
-- kind: step
-- y: MW
-- note: Sales are positive. A bid with a limit clears only at a price that meets it.
WITH sent AS (
    FROM issued_bids WHERE zone = $zone AND portfolio = $analysis AND day = $due
    QUALIFY issued_at = max(issued_at) OVER ()
),
offers AS (
    SELECT ts, mw, CASE WHEN market <> 'day_ahead' THEN market
                        WHEN price IS NULL THEN 'day-ahead, at any price'
                        ELSE 'day-ahead, with a limit' END AS trace
    FROM sent
)
SELECT ts AS x, coalesce(sum(mw), 0) AS y, trace
FROM (SELECT DISTINCT ts FROM offers) AS steps
CROSS JOIN (SELECT DISTINCT trace FROM offers WHERE mw <> 0 OR trace LIKE '%any price') AS traces
LEFT JOIN offers USING (ts, trace)
GROUP BY ts, trace
ORDER BY trace NOT LIKE 'day-ahead%', trace, ts
