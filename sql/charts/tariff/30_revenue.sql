-- title: What the modified tariff adds to revenue, by time of day
-- kind: bar
-- x: Local hour
-- y: currency per hour
WITH steps AS (
    SELECT policy, ts, minutes, product(value) AS revenue FROM profiles
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
    GROUP BY policy, ts, minutes
    HAVING count(*) = 2
)
SELECT hour(timezone($timezone, ts)) AS x,
       2 * sum(CASE WHEN policy = 'modified' THEN revenue ELSE -revenue END * minutes) / sum(minutes) AS y
FROM steps
GROUP BY x
ORDER BY x
