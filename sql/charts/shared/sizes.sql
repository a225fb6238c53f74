-- Profit by the value of one setting, on the days that its variants share.
WITH sized AS (
    SELECT variant, try_cast(settings ->> ('/' || $setting) AS DOUBLE) AS size,
           json_merge_patch(settings, json_object($setting, NULL))::VARCHAR AS others
    FROM variants WHERE variant <> 'base'
    UNION ALL
    SELECT 'base', try_cast($base AS DOUBLE), '{}'
),
daily AS (
    SELECT variant, size, others, day, policy, value
    FROM results JOIN sized USING (variant) ANTI JOIN stale_days USING (zone, variant, day, analysis)
    WHERE zone = $zone AND analysis = $analysis AND day BETWEEN $first AND $last AND size IS NOT NULL
      AND metric = 'profit' AND policy IN ('simple', $policy, 'perfect')
),
shared AS (
    SELECT day FROM daily WHERE variant <> 'base' GROUP BY day
    QUALIFY count(DISTINCT variant) = max(count(DISTINCT variant)) OVER ()
),
totals AS (
    SELECT size, others, policy, count(*) AS days, fsum(value) AS profit
    FROM daily SEMI JOIN shared USING (day)
    GROUP BY variant, size, others, policy
    HAVING count(*) = (SELECT count(*) FROM shared)
)
SELECT size AS x, any_value(profit) AS y, any_value(days) AS days,
       policy || CASE others WHEN '{}' THEN ''
           ELSE ', ' || replace(translate(others, ':{}"', '='), $analysis || '.', '') END AS trace,
       policy <> $policy AND others <> '{}' AS hidden
FROM totals
GROUP BY size, others, policy
QUALIFY count(*) OVER (PARTITION BY others, policy) > 1
ORDER BY others, policy <> 'simple', policy = 'perfect', size
