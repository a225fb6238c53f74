CREATE VIEW results_by_day_type AS
WITH typed AS (
    SELECT *, month(day) % 12 // 3 AS season, isodow(day) > 5 AS weekend
    FROM results
    SEMI JOIN (FROM days WHERE status = 'settled') USING (zone, variant, day, analysis)
)
SELECT zone, variant, analysis,
       ['Winter', 'Spring', 'Summer', 'Fall'][season + 1] || CASE WHEN weekend THEN 'WE' ELSE 'WD' END AS day_type,
       policy, metric, unit, count(*) AS days, avg(value) AS mean,
       4 * weekend::INTEGER + season AS position
FROM typed
GROUP BY zone, variant, analysis, weekend, season, policy, metric, unit
ORDER BY zone, variant, analysis, position, metric, policy;
COMMENT ON VIEW results_by_day_type IS 'Each metric over the settled days of each of eight day types';
COMMENT ON COLUMN results_by_day_type.day_type IS
    'Northern season (Winter is December to February), then WD for Monday to Friday or WE for the weekend';
COMMENT ON COLUMN results_by_day_type.mean IS 'The mean of the daily values';
COMMENT ON COLUMN results_by_day_type.position IS 'Order of the day type, from 0';

CREATE VIEW commitment_by_day_type AS
SELECT zone, variant, day_type, policy, max(days) AS days,
       any_value(mean) FILTER (metric = 'cost') AS cost,
       any_value(mean) FILTER (metric = 'operating_cost') AS operating_cost,
       any_value(mean) FILTER (metric = 'cost_of_anarchy') AS cost_of_anarchy,
       any_value(mean) FILTER (metric = 'shed_mwh') AS shed_mwh,
       any_value(mean) FILTER (metric = 'spilled_mwh') AS spilled_mwh,
       any_value(mean) FILTER (metric = 'committed_mw') AS committed_mw,
       any_value(mean) FILTER (metric = 'capacity_mw') AS capacity_mw,
       any_value(mean) FILTER (metric = 'strike_threshold') AS strike_threshold,
       any_value(mean) FILTER (metric = 'value_of_stochastic_solution') AS value_of_stochastic_solution,
       any_value(mean) FILTER (metric = 'value_of_perfect_information') AS value_of_perfect_information,
       any_value(mean) FILTER (metric = 'gap') AS gap
FROM results_by_day_type AS typed JOIN policies USING (analysis, policy)
WHERE analysis = 'commitment'
GROUP BY zone, variant, day_type, typed.position, policy, policies.position
ORDER BY zone, variant, typed.position, policies.position;
COMMENT ON VIEW commitment_by_day_type IS 'The mean day of unit commitment, by day type and policy';
COMMENT ON COLUMN commitment_by_day_type.day_type IS 'Season, then WD for weekdays or WE for weekends';
COMMENT ON COLUMN commitment_by_day_type.cost IS 'Operating cost plus lost load at its price';
COMMENT ON COLUMN commitment_by_day_type.operating_cost IS 'Minimum load, fuel and starts';
COMMENT ON COLUMN commitment_by_day_type.cost_of_anarchy IS 'Operating cost above that of centralized';
COMMENT ON COLUMN commitment_by_day_type.shed_mwh IS 'Firm load shed and deferrable energy unserved';
COMMENT ON COLUMN commitment_by_day_type.spilled_mwh IS 'Supply that found no use';
COMMENT ON COLUMN commitment_by_day_type.committed_mw IS 'Slow capacity committed';
COMMENT ON COLUMN commitment_by_day_type.capacity_mw IS 'Thermal capacity running at the peak';
COMMENT ON COLUMN commitment_by_day_type.strike_threshold IS
    'The lowest strike price per MWh that serves the coupled load';
COMMENT ON COLUMN commitment_by_day_type.value_of_stochastic_solution IS
    'Expected saving of the stochastic commitment over the reserve rule';
COMMENT ON COLUMN commitment_by_day_type.value_of_perfect_information IS
    'Expected saving of foresight over the stochastic commitment';
COMMENT ON COLUMN commitment_by_day_type.gap IS 'Proven relative gap';
