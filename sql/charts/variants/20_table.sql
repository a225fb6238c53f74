-- title: Each variant beside base
-- kind: table
SELECT variant, analysis, policy, metric, value, base_value AS base, improvement, unit, days
FROM variant_comparison
WHERE zone = $zone
