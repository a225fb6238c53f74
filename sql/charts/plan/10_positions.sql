-- title: What to sell, buy and hold
-- kind: step
-- y: MW
-- note: For each analysis, the baseline, unless a policy has significantly beaten it.
WITH advice AS (
    FROM plans JOIN policies USING (analysis, policy)
    WHERE zone = $zone AND day = $day
    QUALIFY rank() OVER (
        PARTITION BY analysis
        ORDER BY list_contains(string_split($advised, ' '), analysis || '.' || policy) DESC, position
    ) = 1
)
SELECT ts AS x, value AS y, label || ' (' || replace(policy, '_', ' ') || ')' AS trace
FROM advice JOIN (
    VALUES ('wind_bidding', 'bid_mw', 'wind to sell'), ('procurement', 'bulk_mw', 'power to buy'),
           ('procurement', 'reserve_up_mw', 'upward reserve to hold')
) AS labels (analysis, variable, label) USING (analysis, variable)
ORDER BY analysis DESC, variable, ts
