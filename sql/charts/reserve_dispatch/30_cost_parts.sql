-- title: What each policy's cost is made of
-- kind: stack
-- y: Mean per day (currency)
SELECT policy AS x, avg(value) AS y, replace(replace(metric, '_cost', ''), '_', ' ') AS trace
FROM results JOIN policies USING (analysis, policy)
SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last
  AND metric IN ('capacity_cost', 'rebuy_cost', 'shortfall_cost', 'emission_cost', 'spilled_wind_value')
GROUP BY policy, position, metric
ORDER BY metric, position
