-- title: Accuracy by horizon over all stored days
-- kind: table
-- note: MAD is the mean absolute error and SD the deviation of the error, in m/s or MW. Skill is
-- note: the share of persistence's absolute error removed. MAPE is ruled by near-zero actuals.
SELECT series, horizon_minutes, model, days, mape AS mape_percent, mad, sd,
       round(100 * skill, 1) AS skill_percent
FROM nowcast_scores WHERE zone = $zone
ORDER BY series DESC, horizon_minutes, mad
