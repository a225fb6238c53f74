-- title: Supply curves, as bid and at cost
-- kind: step
-- x: Capacity (MW)
-- y: Mean bid (currency/MWh)
WITH sellers AS (
    PIVOT (
        SELECT policy, position, item, quantity, value FROM details JOIN policies USING (analysis, policy)
        WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
    ) ON quantity IN ('mean_bid', 'cost', 'capacity_mw') USING first(value)
),
offers AS (
    SELECT policy AS trace, position, item, mean_bid AS y, capacity_mw FROM sellers
    UNION ALL
    SELECT 'cost', 2, item, cost, capacity_mw FROM sellers WHERE position = 0
)
SELECT sum(capacity_mw) OVER (PARTITION BY trace ORDER BY y, item) - capacity_mw AS x, y, trace
FROM offers WHERE y NOTNULL
ORDER BY position, x
