-- title: Mean charging by time of day
-- kind: line
-- x: Local hour
-- y: kW
SELECT hour(timezone($timezone, ts)) AS x, 1000 * sum(value * minutes) / sum(minutes) AS y,
       policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND variable = 'charging_mw'
GROUP BY x, policy, position
ORDER BY position, x
