-- title: What wind earned against the mean price
-- kind: bar
-- y: currency/MWh
SELECT strftime(month, '%Y-%m') AS x, y, replace(figure, '_', ' ') AS trace
FROM market_months UNPIVOT (y FOR figure IN (mean_price, wind_capture_price))
WHERE zone = $zone AND month BETWEEN date_trunc('month', $first::DATE) AND $last
ORDER BY trace, x
