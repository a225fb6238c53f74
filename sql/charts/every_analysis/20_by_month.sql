-- title: Gain by month
-- kind: bar
-- y: Mean gain per day ({unit})
SELECT strftime(day, '%Y-%m') AS x, avg(gain) AS y, policy AS trace,
       sum(sum(gain)) OVER (PARTITION BY policy)
           < -2 * sum(sum(perfect_gain)) OVER (PARTITION BY policy) AS hidden
FROM daily_gains
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND role = 'policy'
GROUP BY x, policy, position
ORDER BY position, x
