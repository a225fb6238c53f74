CREATE VIEW daily_gains AS
WITH headline AS (
    SELECT zone, variant, day, analysis, policy, role, policies.position, metric, results.unit,
           value, CASE WHEN better = 'lower' THEN -1 ELSE 1 END AS direction
    FROM results
    JOIN metrics USING (analysis, metric)
    JOIN policies USING (analysis, policy)
    -- Bids are issued on some days only, and must not narrow the days that are compared.
    WHERE metrics.position = 0 AND policy <> 'issued'
),
per_day AS (
    SELECT zone, variant, day, analysis, count(*) AS compared,
           any_value(value) FILTER (role = 'baseline') AS baseline_value,
           any_value(value) FILTER (role = 'perfect') AS perfect_value
    FROM headline
    SEMI JOIN (FROM days WHERE status = 'settled') USING (zone, variant, day, analysis)
    GROUP BY zone, variant, day, analysis
    QUALIFY compared = max(compared) OVER (PARTITION BY zone, variant, analysis)
)
SELECT zone, variant, day, analysis, policy, role, position, metric, unit, value, baseline_value,
       direction * (value - baseline_value) + 0 AS gain,
       direction * (perfect_value - baseline_value) + 0 AS perfect_gain
FROM headline JOIN per_day USING (zone, variant, day, analysis);
COMMENT ON VIEW daily_gains IS 'The headline metric on the days when every policy settled';
COMMENT ON COLUMN daily_gains.perfect_gain IS 'The gain of perfect foresight on that day';

CREATE VIEW scoreboard AS
WITH totals AS (
    SELECT zone, variant, analysis, policy, role, gains.position, metric, gains.unit, aggregate,
           better, count(*) AS days, min(day) AS first_day, max(day) AS last_day,
           CASE WHEN aggregate = 'max' THEN max(value) ELSE fsum(value) / CASE WHEN aggregate = 'mean' THEN days ELSE 1 END END AS total
    FROM daily_gains AS gains JOIN metrics USING (analysis, metric)
    GROUP BY zone, variant, analysis, policy, role, gains.position, metric, gains.unit, aggregate,
             better
),
compared AS (
    SELECT *, CASE WHEN better = 'lower' THEN -1 ELSE 1 END AS direction,
           any_value(total) FILTER (role = 'baseline') OVER peers AS baseline,
           any_value(total) FILTER (role = 'perfect') OVER peers AS perfect
    FROM totals
    WINDOW peers AS (PARTITION BY zone, variant, analysis)
)
SELECT zone, variant, analysis, policy, role, metric, total AS value, unit,
       direction * (total - baseline) + 0 AS gain,
       (total - baseline) / nullif(perfect - baseline, 0) + 0 AS share_of_perfect,
       days, first_day, last_day
FROM compared
ORDER BY zone, variant <> 'base', variant, analysis, position;
COMMENT ON VIEW scoreboard IS 'The headline metric of each policy, all over the same days';
COMMENT ON COLUMN scoreboard.value IS 'The metric over those days, combined as metrics.aggregate says';
COMMENT ON COLUMN scoreboard.share_of_perfect IS 'Gain as a share of the gain of perfect foresight';
