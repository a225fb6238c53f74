-- title: The day's figures
-- kind: pivot
SELECT replace(regexp_replace(metric, '_mwh?$', ''), '_', ' ') || ' (' || results.unit || ')' AS metric,
       policy AS trace, value AS y
FROM results
JOIN metrics USING (analysis, metric)
JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
ORDER BY metrics.position, policies.position
