-- title: Improvement on base
-- kind: bar
-- y: % of the same policy in base
-- note: Positive is better, for costs too. Over every day that the variant and base have both settled.
SELECT variant AS x, 100 * improvement / nullif(abs(base_value), 0) AS y, policy AS trace
FROM variant_comparison
WHERE zone = $zone
