-- title: Price against wind, load and imports in the last calendar year shown
-- kind: line
-- x: Mean of each tenth of the hours (MW)
-- y: Mean day-ahead price (currency/MWh)
SELECT mean_mw AS x, mean_price AS y, driver AS trace
FROM price_by_level
WHERE zone = $zone AND driver <> 'solar' AND year = year($last::DATE)
ORDER BY driver, decile
