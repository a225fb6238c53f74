CREATE VIEW demand_response_years AS
WITH weights AS (
    SELECT zone, variant, day, analysis, policy, value AS weight FROM results
    WHERE analysis = 'demand_response' AND metric = 'days_represented' AND value > 0
)
SELECT zone, variant, isoyear(day) AS year, policy, metric,
       CASE aggregate WHEN 'sum' THEN sum(value * weight) WHEN 'max' THEN max(value)
                      ELSE sum(value * weight) / sum(weight) END AS value,
       results.unit, count(*) AS days, sum(weight) AS days_represented
FROM results
JOIN weights USING (zone, variant, day, analysis, policy)
JOIN metrics USING (analysis, metric)
WHERE metric <> 'days_represented'
GROUP BY zone, variant, year, policy, metric, aggregate, results.unit, metrics.position
ORDER BY zone, variant, year, metrics.position, policy;
COMMENT ON VIEW demand_response_years IS 'Each year as estimated from its representative weeks';
COMMENT ON COLUMN demand_response_years.year IS 'The ISO year';
COMMENT ON COLUMN demand_response_years.days_represented IS
    'The days that the value covers: 364 or 371 once every representative day has settled';
