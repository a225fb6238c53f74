-- title: How the assets were run
-- kind: pivot
SELECT CASE metric WHEN 'cycles' THEN 'battery cycles' WHEN 'imbalance_mwh' THEN 'imbalance either way (MWh)'
            ELSE replace(metric, '_mwh', ' (MWh)') END AS "over the period",
       policy AS trace, sum(value) AS y
FROM results JOIN policies USING (analysis, policy)
SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND metric IN ('cycles', 'imbalance_mwh', 'curtailed_mwh', 'unserved_mwh')
GROUP BY metric, policy, position
QUALIFY max(sum(value)) OVER (PARTITION BY metric) > 0.005
ORDER BY metric, position
