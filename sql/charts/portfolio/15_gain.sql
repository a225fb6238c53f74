-- title: Gain over simple so far
-- kind: line
-- y: currency
-- note: A gain that comes in one step rests on one day.
SELECT day AS x, sum(gain) OVER (PARTITION BY policy ORDER BY day) AS y, policy AS trace
FROM daily_gains
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND role = 'policy'
ORDER BY position, day
