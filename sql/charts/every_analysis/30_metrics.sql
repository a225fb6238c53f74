-- title: Every metric over the period
-- kind: pivot
WITH totals AS (
    SELECT analysis, metric, policy, unit, sum(value) AS total, max(value) AS highest, count(*) AS days
    FROM results
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
      AND day IN (SELECT day FROM daily_gains WHERE zone = $zone AND variant = $variant AND analysis = $analysis)
    GROUP BY analysis, metric, policy, unit
)
SELECT replace(regexp_replace(metric, '_mwh?$', ''), '_', ' ') || ' (' || totals.unit || ', ' || aggregate || ')'
           AS metric, policy AS trace,
       CASE aggregate WHEN 'sum' THEN total WHEN 'max' THEN highest ELSE total / days END AS y
FROM totals JOIN metrics USING (analysis, metric) JOIN policies USING (analysis, policy)
ORDER BY metrics.position, policies.position
