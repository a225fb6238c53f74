-- title: Accuracy over all stored days
-- kind: table
-- note: MAE is the mean absolute error, and rMAE that over naive's. Bias is forecast less actual.
SELECT series, model, days, mae AS "MAE", rmae AS "rMAE", bias, pinball,
       replace(unit, 'currency', currency) AS unit, 100 * coverage AS "% in the 5-95% band"
FROM forecast_scores JOIN series_catalog USING (series) JOIN zones USING (zone)
WHERE zone = $zone
ORDER BY series <> 'price_da', series, mae
