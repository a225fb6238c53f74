-- title: Reserve held
-- kind: step
-- y: MW
WITH own AS (
    FROM ledger
    WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND policy = $policy
),
products AS (
    SELECT DISTINCT market AS item FROM bids
    WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND policy = $policy
      AND market <> 'day_ahead'
)
SELECT ts AS x, coalesce(sum(mw), 0) AS y, item AS trace
FROM (SELECT DISTINCT ts FROM own) AS steps CROSS JOIN products LEFT JOIN own USING (ts, item)
GROUP BY ts, item
ORDER BY item, ts
