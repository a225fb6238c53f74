-- title: Accuracy over all stored days
-- kind: table
-- note: rMAE is the error over naive's. Coverage is the share of outcomes in the 5-95% band.
SELECT * EXCLUDE (zone) FROM forecast_scores WHERE zone = $zone
