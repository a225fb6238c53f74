-- title: Deviation from the position sold
-- kind: step
-- y: MW
-- note: Positive is a surplus. The area is the wind's own forecast error.
SELECT ts AS x, sum(CASE WHEN variable = 'output_mw' THEN value ELSE -value END) AS y, policy AS trace,
       CASE WHEN role = 'baseline' THEN 'area' ELSE 'step' END AS kind
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable IN ('output_mw', 'bid_mw') AND policy NOT IN ('wind_only', 'perfect')
GROUP BY ts, policy, role, position
HAVING count(*) = 2
ORDER BY position, ts
