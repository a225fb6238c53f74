-- title: Price, volatility and efficiency by wind share
-- kind: pivot
SELECT replace(quantity, '_', ' ') || ' (' || details.unit || ')' AS metric,
       split_part(item, ' ', 3)::DOUBLE AS wind_share,
       policy AS trace, avg(value) AS y
FROM details
JOIN policies USING (analysis, policy)
JOIN metrics ON metrics.analysis = details.analysis AND metrics.metric = quantity
WHERE zone = $zone AND variant = $variant AND details.analysis = $analysis
  AND day BETWEEN $first AND $last AND item LIKE 'wind share %' AND metrics.position < 4
GROUP BY quantity, details.unit, wind_share, policy, metrics.position, policies.position
ORDER BY metrics.position, wind_share, policies.position
