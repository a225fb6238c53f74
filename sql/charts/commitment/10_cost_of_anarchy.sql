-- title: Cost of anarchy by day type
-- kind: bar
-- y: currency a day
-- note: Operating cost above that of centralized, over all stored days. It is negative where less load was served.
SELECT replace(replace(day_type, 'WD', ' weekday'), 'WE', ' weekend') AS x, mean AS y, policy AS trace
FROM results_by_day_type
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND metric = 'cost_of_anarchy'
ORDER BY position, policy DESC
