-- title: Cumulative gain over the baseline
-- kind: line
-- y: Cumulative daily gain ({unit})
SELECT day AS x, sum(gain) OVER (PARTITION BY policy ORDER BY day) AS y, policy AS trace,
       -- A loss that would flatten the other lines is drawn once its name is clicked.
       sum(gain) OVER (PARTITION BY policy)
           < -2 * sum(perfect_gain) OVER (PARTITION BY policy) AS hidden
FROM daily_gains
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND role = 'policy'
ORDER BY position, day
