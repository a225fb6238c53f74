-- title: Each variant beside base
-- kind: table
-- note: Over all stored days that both have settled.
SELECT variant, analysis, policy, replace(metric, '_', ' ') AS metric,
       value, base_value AS base, improvement, unit, days
FROM variant_comparison
WHERE zone = $zone
