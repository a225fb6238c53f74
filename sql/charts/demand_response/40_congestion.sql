-- title: The most congested branches
-- kind: bar
-- y: Expected hours of congestion
WITH hours AS (
    SELECT item, policy, position, sum(value) AS hours
    FROM details JOIN policies USING (analysis, policy)
    SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis
      AND day BETWEEN $first AND $last AND quantity = 'congested_hours'
    GROUP BY ALL
),
worst AS (SELECT item, max(hours) AS most FROM hours GROUP BY item ORDER BY most DESC, item LIMIT 8)
SELECT item AS x, hours AS y, policy AS trace FROM hours JOIN worst USING (item)
ORDER BY position, most DESC
