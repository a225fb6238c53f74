-- title: Every metric over the period
-- kind: pivot
SELECT replace(regexp_replace(metric, '_mwh?$', ''), '_', ' ') || ' (' || results.unit || ', ' || aggregate || ')'
           AS metric, policy AS trace,
       CASE aggregate WHEN 'sum' THEN sum(value) WHEN 'max' THEN max(value) ELSE avg(value) END AS y
FROM results
JOIN metrics USING (analysis, metric)
JOIN policies USING (analysis, policy)
SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
GROUP BY results.metric, results.unit, aggregate, policy, metrics.position, policies.position
ORDER BY metrics.position, policies.position
