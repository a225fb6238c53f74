-- title: Reserve saved against a constant rate
-- kind: bar
-- y: %
-- note: Capacity is the mean of each day's largest need. A negative bar means more reserve than without scheduling.
WITH totals AS (
    SELECT policy, metric, sum(value) AS total FROM results
    SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
    GROUP BY policy, metric
),
labels (metric, label, place) AS (
    VALUES ('reserve_up_mwh', 'Up energy', 1), ('reserve_down_mwh', 'Down energy', 2),
           ('reserve_up_mw', 'Up capacity', 3), ('reserve_down_mw', 'Down capacity', 4)
)
SELECT label AS x, 100 * (1 - totals.total / nullif(nominal.total, 0)) AS y, totals.policy AS trace
FROM totals
JOIN labels USING (metric)
JOIN totals AS nominal ON nominal.metric = totals.metric AND nominal.policy = 'nominal'
JOIN policies ON policies.policy = totals.policy AND analysis = $analysis
WHERE totals.policy <> 'nominal'
ORDER BY position, place
