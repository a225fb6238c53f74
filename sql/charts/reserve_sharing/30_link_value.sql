-- title: What one more MW of link would save
-- kind: bar
-- y: Mean per day (currency/MW)
SELECT strftime(day, '%Y-%m') AS x, avg(value) AS y, replace(metric, '_link_value', '') AS trace
FROM results
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last AND policy = 'shared' AND ends_with(metric, '_link_value')
GROUP BY x, metric
ORDER BY metric, x
