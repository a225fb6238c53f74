-- title: Accuracy over all stored days
-- kind: table
SELECT * EXCLUDE (zone) FROM forecast_scores WHERE zone = $zone
