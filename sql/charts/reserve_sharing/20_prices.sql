-- title: Price of each product
-- kind: bar
-- y: Mean marginal cost (currency/MW/h)
-- note: The observed prices are those of tertiary reserve in the real market.
SELECT replace(replace(metric, '_price', ''), '_', ' ') AS x, avg(value) AS y, policy AS trace
FROM results
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last AND ends_with(metric, '_price')
GROUP BY metric, policy
ORDER BY policy, metric
