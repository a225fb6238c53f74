-- title: Who holds downward reserve
-- kind: stack
-- y: Share of the requirement (%)
SELECT policy AS x, 100 * avg(value) AS y, replace(metric, '_down_share', '') AS trace
FROM results JOIN policies USING (analysis, policy) JOIN metrics USING (analysis, metric)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last AND ends_with(metric, '_down_share')
GROUP BY policy, metric, policies.position, metrics.position
ORDER BY metrics.position, policies.position
