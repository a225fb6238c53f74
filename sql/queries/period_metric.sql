SELECT policy, results.unit,
       CASE aggregate WHEN 'sum' THEN sum(value) WHEN 'max' THEN max(value) ELSE avg(value) END AS value
FROM results JOIN metrics USING (analysis, metric)
SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND metric = $metric
GROUP BY policy, results.unit, aggregate
