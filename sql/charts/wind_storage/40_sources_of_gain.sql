-- title: Where the gain over the baseline comes from
-- kind: stack
-- y: currency
WITH totals AS (
    SELECT policy, position, role,
           sum(value) FILTER (metric = 'revenue') AS revenue,
           sum(value) FILTER (metric = 'penalty') - sum(value) FILTER (metric = 'reward') AS fees
    FROM results JOIN policies USING (analysis, policy)
    SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
    GROUP BY ALL
),
gains AS (
    SELECT own.policy, own.position, base.fees - own.fees AS "penalty and reward",
           own.revenue + own.fees - base.revenue - base.fees AS "energy, less losses and wear"
    FROM totals AS own, totals AS base
    WHERE base.role = 'baseline' AND own.role <> 'baseline'
)
SELECT policy AS x, y, trace
FROM gains UNPIVOT (y FOR trace IN ("penalty and reward", "energy, less losses and wear"))
ORDER BY trace, position
