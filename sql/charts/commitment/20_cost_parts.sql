-- title: What the mean day's cost is made of
-- kind: stack
-- y: currency a day
SELECT policy AS x, avg(value) AS y, replace(replace(metric, '_cost', ''), '_', ' ') AS trace
FROM results
JOIN policies USING (analysis, policy)
JOIN metrics USING (analysis, metric)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND metric IN ('min_load_cost', 'fuel_cost', 'startup_cost', 'lost_load_cost')
GROUP BY policy, policies.position, metric, metrics.position
ORDER BY metrics.position, policies.position
