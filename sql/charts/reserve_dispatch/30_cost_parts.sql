-- title: What robustness costs in capacity and saves in shortfall
-- kind: stack
-- y: Mean per day (currency)
SELECT policy AS x, avg(value) AS y, replace(metric, '_cost', '') AS trace
FROM results JOIN policies USING (analysis, policy)
SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last AND metric IN ('capacity_cost', 'emission_cost', 'shortfall_cost')
GROUP BY policy, position, metric
ORDER BY metric, position
