-- title: Cost above perfect foresight, per day
-- kind: stack
-- y: currency
-- note: Energy that no policy could serve drops out. A policy can buy less than perfect only by leaving more unserved.
WITH parts AS (
    SELECT day, policy, position,
           sum(value) FILTER (metric = 'purchase_cost') AS purchases,
           sum(value) FILTER (metric = 'cost') - purchases AS penalty
    FROM results JOIN policies USING (analysis, policy)
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis
      AND day BETWEEN $first AND $last
    GROUP BY day, policy, position
),
excess AS (
    SELECT parts.policy, parts.position, avg(parts.purchases - best.purchases) AS purchases,
           avg(parts.penalty - best.penalty) AS penalty
    FROM parts JOIN parts AS best ON best.day = parts.day AND best.policy = 'perfect'
    WHERE parts.policy <> 'perfect'
    GROUP BY parts.policy, parts.position
)
SELECT policy AS x, y, trace
FROM excess UNPIVOT (y FOR trace IN (purchases, penalty))
ORDER BY trace DESC, position
