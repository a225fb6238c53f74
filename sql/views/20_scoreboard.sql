CREATE VIEW daily_gains AS
WITH headline AS (
    SELECT zone, variant, day, analysis, policy,
           any_value(value) FILTER (position = 0) AS headline,
           any_value(results.unit) FILTER (position = 0) AS unit,
           any_value(CASE better WHEN 'lower' THEN -value ELSE value END)
               FILTER (role = 'market') AS cash,
           any_value(value) FILTER (role = 'reliability') AS reliability,
           any_value(value) FILTER (role = 'target') AS reliability_target
    FROM results
    JOIN metrics USING (analysis, metric)
    SEMI JOIN (FROM days WHERE status = 'settled') USING (zone, variant, day, analysis)
    -- Bids are issued on some days only, and must not narrow the days that are compared.
    WHERE (position = 0 OR role IS NOT NULL) AND policy <> 'issued'
    GROUP BY zone, variant, day, analysis, policy
    HAVING headline IS NOT NULL
),
-- The baseline is the first policy that a day has: an older day may lack one added since.
beside AS (
    SELECT *, count(*) OVER same_day AS compared, min(position) OVER same_day AS first_position,
           arg_min(headline, position) OVER same_day AS baseline_value,
           arg_min([cash], position) OVER same_day AS baseline_cash,
           any_value(headline) FILTER (role = 'perfect') OVER same_day AS perfect_value
    FROM headline JOIN policies USING (analysis, policy)
    WINDOW same_day AS (PARTITION BY zone, variant, analysis, day)
)
SELECT zone, variant, day, analysis, policy,
       CASE position WHEN first_position THEN 'baseline' ELSE role END AS role,
       position, metric, unit, headline AS value, baseline_value,
       direction * (headline - baseline_value) + 0 AS gain,
       direction * (perfect_value - baseline_value) + 0 AS perfect_gain,
       coalesce(illustrative, false) AS illustrative, cash - baseline_cash[1] AS market_gain,
       reliability, reliability_target
FROM beside
JOIN (
    SELECT analysis, metric, CASE better WHEN 'lower' THEN -1 ELSE 1 END AS direction
    FROM metrics WHERE position = 0
) USING (analysis)
LEFT JOIN (
    SELECT zone, variant, day, analysis, bool_or(illustrative) AS illustrative
    FROM internal.day_assumptions GROUP BY zone, variant, day, analysis
) USING (zone, variant, day, analysis)
QUALIFY compared = max(compared) OVER (PARTITION BY zone, variant, analysis);
COMMENT ON VIEW daily_gains IS 'The headline metric on the days when every policy settled';
COMMENT ON COLUMN daily_gains.perfect_gain IS 'The gain of perfect foresight on that day';

CREATE VIEW scoreboard AS
WITH totals AS (
    SELECT zone, variant, analysis, policy, gains.role, gains.position, metric, gains.unit, better,
           count(*) AS days, min(day) AS first_day, max(day) AS last_day,
           CASE aggregate WHEN 'max' THEN max(value) WHEN 'mean' THEN fsum(value) / count(*)
                          ELSE fsum(value) END AS total,
           bool_or(illustrative) AS illustrative,
           CASE count(market_gain) WHEN count(*) THEN fsum(market_gain) END AS market_gain,
           avg(reliability) AS reliability, avg(reliability_target) AS reliability_target
    FROM daily_gains AS gains JOIN metrics USING (analysis, metric)
    GROUP BY zone, variant, analysis, policy, gains.role, gains.position, metric, gains.unit,
             aggregate, better
),
compared AS (
    SELECT *, CASE better WHEN 'lower' THEN -1 ELSE 1 END AS direction,
           any_value(total) FILTER (role = 'baseline') OVER peers AS baseline,
           any_value(total) FILTER (role = 'perfect') OVER peers AS perfect
    FROM totals
    WINDOW peers AS (PARTITION BY zone, variant, analysis)
)
SELECT zone, variant, analysis, policy, role, metric, total AS value, unit,
       direction * (total - baseline) + 0 AS gain,
       (total - baseline) / nullif(perfect - baseline, 0) + 0 AS share_of_perfect,
       days, first_day, last_day, illustrative, market_gain, reliability,
       reliability < reliability_target - 1e-9 AS misses_target
FROM compared
ORDER BY zone, variant <> 'base', variant, analysis, position;
COMMENT ON VIEW scoreboard IS 'The headline metric of each policy, all over the same days';
COMMENT ON COLUMN scoreboard.value IS 'The metric over those days, combined as metrics.aggregate says';
COMMENT ON COLUMN scoreboard.share_of_perfect IS 'Gain as a share of the gain of perfect foresight';
COMMENT ON COLUMN scoreboard.misses_target IS 'Whether reliability is below its target; NULL with none';
