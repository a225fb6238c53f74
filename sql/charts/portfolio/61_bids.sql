-- title: What {title} bid, sold and delivered
-- kind: step
-- y: MW
SELECT ts AS x, sum(mw) AS y, 'bid' AS trace FROM bids
WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND policy = $policy
  AND market = 'day_ahead'
GROUP BY ts
UNION ALL
SELECT ts, mw, 'cleared' FROM ledger
WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND policy = $policy
  AND item = 'day_ahead'
UNION ALL
SELECT ts, sum(mw), 'delivered' FROM dispatch
WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND policy = $policy
GROUP BY ts
ORDER BY trace, x
