-- title: Prices and wind by calendar year
-- kind: table
-- note: Prices are day-ahead, in currency/MWh. The capture rate is wind's price over the mean price.
SELECT year::VARCHAR AS year, price_hours, mean_price, lowest_price, highest_price,
       negative_price_hours, wind_share, wind_capture_price, wind_capture_rate
FROM market_years
WHERE zone = $zone AND market_years.year BETWEEN year($first::DATE) AND year($last::DATE)
ORDER BY year
