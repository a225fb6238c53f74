-- title: {by_month} over {baseline}, by month
-- kind: bar
-- y: {monthly_unit}
SELECT strftime(day, '%Y-%m') AS x,
       CASE aggregate WHEN 'max'
            THEN (max(value) - max(baseline_value)) * CASE better WHEN 'lower' THEN -1 ELSE 1 END
            ELSE avg(gain) END AS y,
       policy AS trace,
       sum(sum(gain)) OVER (PARTITION BY policy)
           < -2 * sum(sum(perfect_gain)) OVER (PARTITION BY policy) AS hidden
FROM daily_gains JOIN (SELECT analysis, metric, aggregate, better FROM metrics) USING (analysis, metric)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND role = 'policy'
GROUP BY x, policy, position, aggregate, better
ORDER BY position, x
