-- title: Deviation from the position sold
-- kind: step
-- y: MW
-- note: Positive is a surplus. The gap to wind_only is the battery's power.
SELECT ts AS x, sum(CASE WHEN variable = 'output_mw' THEN value ELSE -value END) AS y, policy AS trace,
       CASE WHEN role = 'baseline' THEN 'area' ELSE 'step' END AS kind
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable IN ('output_mw', 'bid_mw') AND role <> 'perfect'
GROUP BY ts, policy, role, position
HAVING count(*) = 2
ORDER BY position, ts
