CREATE VIEW variant_comparison AS
WITH paired AS (
    SELECT zone, changed.variant, analysis, policy, changed.position, metric, changed.unit,
           aggregate, better, count(*) AS days,
           CASE WHEN aggregate = 'sum' THEN 1 ELSE days END AS divisor,
           CASE WHEN aggregate = 'max' THEN max(changed.value) ELSE fsum(changed.value) / divisor END AS total,
           CASE WHEN aggregate = 'max' THEN max(base.value) ELSE fsum(base.value) / divisor END AS base_total
    FROM daily_gains AS changed
    JOIN (FROM daily_gains WHERE variant = 'base') AS base
        USING (zone, day, analysis, policy, metric)
    JOIN metrics USING (analysis, metric)
    WHERE changed.variant <> 'base'
    GROUP BY zone, changed.variant, analysis, policy, changed.position, metric, changed.unit,
             aggregate, better
)
SELECT zone, variant, analysis, policy, metric, total AS value, base_total AS base_value,
       CASE WHEN better = 'lower' THEN -1 ELSE 1 END * (total - base_total) + 0 AS improvement, unit, days, settings
FROM paired JOIN variants USING (variant)
ORDER BY zone, analysis, regexp_replace(variant, '=[^=]*$', ''),
         try_cast(regexp_extract(variant, '[^=]*$') AS DOUBLE), variant, position;
COMMENT ON VIEW variant_comparison IS 'Each variant beside base, on the days that both have settled';
COMMENT ON COLUMN variant_comparison.base_value IS 'The same policy on the same days in base';
COMMENT ON COLUMN variant_comparison.improvement IS 'On base: positive is better, for costs too';
COMMENT ON COLUMN variant_comparison.settings IS 'How the variant differs from base';

CREATE VIEW advised_plans AS
SELECT * EXCLUDE (before_gate)
FROM issued_plans
WHERE before_gate
QUALIFY issued_at = max(issued_at) OVER (PARTITION BY zone, day, analysis);
COMMENT ON VIEW advised_plans IS 'What was really advised: the last plan issued before each gate';
COMMENT ON COLUMN advised_plans.issued_at IS 'When the plan was made';

CREATE VIEW plans AS
WITH waiting AS (FROM days WHERE variant = 'base' AND status = 'planned')
SELECT zone, day, analysis, policy, variable, ts, minutes, value
FROM profiles SEMI JOIN waiting USING (zone, variant, day, analysis)
WHERE policy <> 'perfect'
UNION ALL
SELECT zone, day, analysis, policy, variable, ts, minutes, value
FROM issued_plans ANTI JOIN waiting USING (zone, day, analysis)
WHERE variable <> 'curve_mw'
QUALIFY issued_at = max(issued_at) OVER (PARTITION BY zone, day, analysis);
COMMENT ON VIEW plans IS 'The plan of each day that awaits its data, or else the last that run issued';
