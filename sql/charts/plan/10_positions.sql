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
SELECT ts AS x, value AS y, analysis || ' ' || variable || ' (' || policy || ')' AS trace
FROM advice
WHERE (analysis, variable) IN (
    ('wind_bidding', 'bid_mw'), ('procurement', 'bulk_mw'), ('procurement', 'reserve_up_mw')
)
ORDER BY analysis DESC, variable, ts
