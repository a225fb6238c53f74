-- title: Offer curves for the windiest interval
-- kind: step
-- x: Day-ahead price (currency/MWh)
-- y: Quantity offered (MW)
WITH curves AS (
    FROM offers JOIN policies USING (analysis, policy)
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
    QUALIFY ts = arg_max(ts, quantity_mw) OVER ()
),
reach AS (SELECT greatest(20, 1.3 * coalesce(max(abs(from_price)), 0)) AS edge FROM curves)
SELECT coalesce(from_price, -edge) AS x, quantity_mw AS y, policy AS trace, position FROM curves, reach
UNION ALL
SELECT edge, max(quantity_mw), policy, position FROM curves, reach GROUP BY ALL
ORDER BY position, x
