-- title: Stored energy
-- kind: line
-- y: MWh
SELECT ts + to_minutes(minutes) AS x, sum(stored_mwh) AS y, policy AS trace
FROM dispatch
WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND stored_mwh IS NOT NULL
GROUP BY x, policy
ORDER BY policy <> 'simple', policy = 'perfect', policy, x
