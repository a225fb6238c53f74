CREATE VIEW internal.scored AS
WITH declared AS (
    SELECT analysis, metric, policy, policies.position, policies.role,
           metrics.position = 0 AS is_headline, metrics.role AS metric_role,
           CASE better WHEN 'lower' THEN -1 ELSE 1 END AS direction
    FROM metrics JOIN policies USING (analysis)
    -- Bids are issued on some days only, and must not narrow the days that are compared.
    WHERE (metrics.position = 0 OR metrics.role IS NOT NULL) AND policy <> 'issued'
)
FROM results JOIN declared USING (analysis, metric, policy);
COMMENT ON VIEW internal.scored IS 'The results that the scoreboard shows';
COMMENT ON COLUMN internal.scored.is_headline IS 'Whether it is the first metric of its analysis';
COMMENT ON COLUMN internal.scored.metric_role IS 'As metrics.role';
COMMENT ON COLUMN internal.scored.direction IS '-1 if lower is better, else 1';

CREATE VIEW internal.compared_days AS
WITH daily AS (
    SELECT zone, variant, day, analysis, count(*) AS policies, min(position) AS baseline_position
    FROM internal.scored WHERE is_headline GROUP BY zone, variant, day, analysis
)
SELECT zone, variant, day, analysis, baseline_position, coalesce(illustrative, false) AS illustrative
FROM daily
SEMI JOIN (FROM days WHERE status = 'settled') USING (zone, variant, day, analysis)
LEFT JOIN (
    SELECT DISTINCT zone, variant, day, analysis, illustrative FROM internal.day_assumptions
    WHERE illustrative
) USING (zone, variant, day, analysis)
QUALIFY policies = max(policies) OVER (PARTITION BY zone, variant, analysis);
COMMENT ON VIEW internal.compared_days IS 'The days on which every policy settled';
COMMENT ON COLUMN internal.compared_days.baseline_position IS 'Of the first policy that the day has: an older day may lack one added since';

CREATE VIEW daily_gains AS
WITH figures AS MATERIALIZED (
    SELECT zone, variant, day, analysis, position,
           any_value(value) FILTER (is_headline AND role = 'perfect') AS perfect,
           any_value(value) FILTER (is_headline) AS headline,
           any_value(unit) FILTER (is_headline) AS unit,
           any_value(direction * value) FILTER (metric_role = 'market') AS cash,
           any_value(value) FILTER (metric_role = 'reliability') AS reliability,
           any_value(value) FILTER (metric_role = 'target') AS reliability_target
    FROM internal.scored GROUP BY zone, variant, day, analysis, position
),
bounds AS (
    SELECT zone, variant, day, analysis, arg_min(headline, position) AS baseline_value,
           arg_min(cash, position) AS first_cash, min(position) FILTER (cash NOTNULL) AS cash_position,
           max(perfect) AS perfect_value
    FROM figures WHERE headline NOTNULL GROUP BY zone, variant, day, analysis
)
SELECT zone, variant, day, analysis, policy,
       CASE position WHEN baseline_position THEN 'baseline' ELSE role END AS role,
       position, metric, unit, headline AS value, baseline_value,
       direction * (headline - baseline_value) + 0 AS gain,
       direction * (perfect_value - baseline_value) + 0 AS perfect_gain,
       illustrative, CASE cash_position WHEN baseline_position THEN cash - first_cash END AS market_gain,
       reliability, reliability_target
FROM figures
JOIN (FROM bounds JOIN internal.compared_days USING (zone, variant, day, analysis))
    USING (zone, variant, day, analysis)
JOIN policies USING (analysis, position)
JOIN (
    SELECT analysis, metric, CASE better WHEN 'lower' THEN -1 ELSE 1 END AS direction
    FROM metrics WHERE position = 0
) USING (analysis)
WHERE headline IS NOT NULL;
COMMENT ON VIEW daily_gains IS 'The headline metric on the days when every policy settled';
COMMENT ON COLUMN daily_gains.perfect_gain IS 'The gain of perfect foresight on that day';

-- Each metric is added up before any is set beside another, which is faster than daily_gains.
CREATE VIEW scoreboard AS
WITH sums AS (
    SELECT zone, variant, analysis, position, metric, unit, position = baseline_position AS is_baseline,
           count(*) AS days, min(day) AS first_day, max(day) AS last_day, fsum(value) AS total,
           max(value) AS highest, bool_or(illustrative) AS illustrative
    FROM internal.scored JOIN internal.compared_days USING (zone, variant, day, analysis)
    GROUP BY zone, variant, analysis, position, metric, unit, is_baseline
),
named AS (
    SELECT sums.*, aggregate, metrics.position = 0 AS is_headline, metrics.role AS metric_role,
           CASE better WHEN 'lower' THEN -1 ELSE 1 END AS direction
    FROM sums JOIN metrics USING (analysis, metric)
),
totals AS (
    SELECT zone, variant, analysis, policy, position, metric, unit, direction, days, first_day,
           last_day, illustrative, is_headline,
           CASE WHEN is_baseline THEN 'baseline' ELSE role END AS role,
           CASE aggregate WHEN 'max' THEN highest WHEN 'mean' THEN total / days ELSE total END AS value,
           CASE days WHEN sum(days) FILTER (metric_role = 'market') OVER own
               THEN sum(direction * total) FILTER (metric_role = 'market') OVER own END AS cash,
           avg(total / days) FILTER (metric_role = 'reliability') OVER own AS reliability,
           avg(total / days) FILTER (metric_role = 'target') OVER own AS reliability_target
    FROM named JOIN policies USING (analysis, position)
    WINDOW own AS (PARTITION BY zone, variant, analysis, position, is_baseline)
),
compared AS (
    SELECT *, any_value(value) FILTER (role = 'baseline') OVER peers AS baseline,
           any_value(cash) FILTER (role = 'baseline') OVER peers AS baseline_cash,
           any_value(value) FILTER (role = 'perfect') OVER peers AS perfect
    FROM totals WHERE is_headline
    WINDOW peers AS (PARTITION BY zone, variant, analysis)
)
SELECT zone, variant, analysis, policy, role, metric, value, unit,
       direction * (value - baseline) + 0 AS gain,
       (value - baseline) / nullif(perfect - baseline, 0) + 0 AS share_of_perfect,
       days, first_day, last_day, illustrative, cash - baseline_cash AS market_gain, reliability,
       reliability < reliability_target - 1e-9 AS misses_target
FROM compared
ORDER BY zone, variant <> 'base', variant, analysis, position;
COMMENT ON VIEW scoreboard IS 'The headline metric of each policy, all over the same days';
COMMENT ON COLUMN scoreboard.value IS 'The metric over those days, combined as metrics.aggregate says';
COMMENT ON COLUMN scoreboard.share_of_perfect IS 'Gain as a share of the gain of perfect foresight';
COMMENT ON COLUMN scoreboard.misses_target IS 'Whether reliability is below its target; NULL with none';
