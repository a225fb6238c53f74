-- title: Mean weight of each member in the ensemble
-- kind: stack
-- y: %
WITH weights AS (
    SELECT series, day, parameter[8:] AS member, value FROM model_parameters
    WHERE zone = $zone AND model = 'ensemble' AND starts_with(parameter, 'weight_')
      AND day BETWEEN $first AND $last
      AND (series, day) IN (SELECT (series, day) FROM forecasts WHERE zone = $zone)
)
SELECT series AS x, 100 * sum(value) / sum(sum(value)) OVER (PARTITION BY series) AS y, member AS trace
FROM weights GROUP BY series, member ORDER BY trace, x
