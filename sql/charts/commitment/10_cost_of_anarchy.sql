-- title: Cost of anarchy by day type
-- kind: bar
-- y: currency a day
-- note: Operating cost above that of centralized. It is negative where less load was served.
SELECT day_type AS x, mean AS y, policy AS trace
FROM results_by_day_type
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND metric = 'cost_of_anarchy'
ORDER BY position, policy DESC
