-- title: Calibration of the ensemble's quantiles
-- kind: line
-- x: Quantile, %
-- y: Outcomes below it, %
-- note: Honest quantiles follow the diagonal. Steps with no spread, such as solar at night, are left out.
WITH quantiles AS (
    UNPIVOT (
        SELECT series, minutes, actual, q05, q25, q50, q75, q95 FROM forecast_errors
        WHERE zone = $zone AND model = 'ensemble' AND day BETWEEN $first AND $last
          AND q95 > q05 AND NOT is_idle
    ) ON q05, q25, q50, q75, q95 INTO NAME level VALUE quantile
),
shares AS (
    SELECT level[2:]::INT AS x, 100 * weighted_avg((actual < quantile)::INT, minutes) AS y, series AS trace
    FROM quantiles GROUP BY ALL
)
FROM shares UNION SELECT x, x, 'perfect' FROM shares
ORDER BY trace, x
