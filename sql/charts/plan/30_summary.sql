-- title: Each analysis's plan, as means over four hours
-- kind: pivot
-- note: Every policy's plan, step by step, is in the view plans and, after a nightly run, in reports/plans.
WITH advice AS (
    FROM plans JOIN policies USING (analysis, policy)
    WHERE zone = $zone AND day = $day
    QUALIFY rank() OVER (
        PARTITION BY analysis
        ORDER BY list_contains(string_split($advised, ' '), analysis || '.' || policy) DESC, position
    ) = 1
)
SELECT analysis, policy, variable, avg(value) AS y,
       printf('%02d-%02d', first(block), first(block) + 4) AS trace
FROM (SELECT *, hour(timezone($timezone, ts)) // 4 * 4 AS block FROM advice)
WHERE timezone($timezone, ts)::DATE = day
GROUP BY analysis, policy, variable, block
ORDER BY analysis <> 'wind_bidding', analysis <> 'procurement', analysis, variable, block
