-- title: Price of each product
-- kind: bar
-- y: Mean (currency/MW/h)
-- note: A policy's price is its marginal cost. The observed one is the real market's.
SELECT replace(replace(replace(metric, 'observed', 'tertiary'), '_price', ''), '_', ' ') AS x, avg(value) AS y,
       CASE WHEN starts_with(metric, 'observed') THEN 'observed' ELSE policy END AS trace
FROM results JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last AND ends_with(metric, '_price')
GROUP BY x, trace
ORDER BY trace = 'observed', min(position), x
