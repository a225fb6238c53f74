CREATE VIEW internal.survey_drivers AS
SELECT zone, year(day) AS year, driver, level, price_da
FROM (SELECT zone, day, price_da, wind, solar, load, net_import FROM market_hours)
UNPIVOT (level FOR driver IN (wind, solar, load, net_import))
WHERE price_da IS NOT NULL;
COMMENT ON VIEW internal.survey_drivers IS 'Each hourly price beside each series that may drive it';
COMMENT ON COLUMN internal.survey_drivers.year IS 'Local calendar year';
COMMENT ON COLUMN internal.survey_drivers.driver IS 'wind, solar, load or net_import';
COMMENT ON COLUMN internal.survey_drivers.level IS 'Hourly mean of the driver (MW)';
COMMENT ON COLUMN internal.survey_drivers.price_da IS 'Hourly mean day-ahead price';

CREATE VIEW price_drivers AS
SELECT zone, year, driver, count(*) AS hours,
       nullif(corr(price_da, level), 'nan') AS correlation,
       1000 * nullif(regr_slope(price_da, level), 'nan') AS slope_per_gw,
       nullif(regr_intercept(price_da, level), 'nan') AS intercept
FROM internal.survey_drivers
GROUP BY ALL
ORDER BY zone, year, driver;
COMMENT ON VIEW price_drivers IS 'A straight line through the hourly day-ahead price against each driver';
COMMENT ON COLUMN price_drivers.year IS 'Local calendar year';
COMMENT ON COLUMN price_drivers.driver IS 'wind, solar, load or net_import';
COMMENT ON COLUMN price_drivers.hours IS 'Hours in which both are known';
COMMENT ON COLUMN price_drivers.correlation IS 'Pearson correlation; NULL if either is constant';
COMMENT ON COLUMN price_drivers.slope_per_gw IS 'Change of the price per MWh with 1,000 MW more';
COMMENT ON COLUMN price_drivers.intercept IS 'The price on the line at 0 MW';

CREATE VIEW price_by_level AS
WITH ranked AS (
    SELECT *, 1 + 10 * (rank() OVER (same ORDER BY level) - 1) // count(*) OVER same AS decile
    FROM internal.survey_drivers
    WINDOW same AS (PARTITION BY zone, year, driver)
)
SELECT zone, year, driver, decile, count(*) AS hours, avg(level) AS mean_mw,
       avg(price_da) AS mean_price, avg((price_da < 0)::INTEGER) AS negative_share
FROM ranked
GROUP BY ALL
ORDER BY zone, year, driver, decile;
COMMENT ON VIEW price_by_level IS 'The hourly day-ahead price in each tenth of the hours, ranked by a driver';
COMMENT ON COLUMN price_by_level.year IS 'Local calendar year';
COMMENT ON COLUMN price_by_level.driver IS 'wind, solar, load or net_import';
COMMENT ON COLUMN price_by_level.decile IS 'From 1, the lowest, to 10; equal levels stay together';
COMMENT ON COLUMN price_by_level.hours IS 'Hours in the decile';
COMMENT ON COLUMN price_by_level.mean_mw IS 'Mean of the driver';
COMMENT ON COLUMN price_by_level.mean_price IS 'Mean day-ahead price per MWh';
COMMENT ON COLUMN price_by_level.negative_share IS 'Share of the hours whose mean price was below zero';

CREATE VIEW zone_correlations AS
WITH hourly AS MATERIALIZED (FROM internal.survey_hours)
SELECT here.zone, there.zone AS other_zone, here.series, year(day) AS year, count(*) AS hours,
       nullif(corr(here.value, there.value), 'nan') AS correlation
FROM hourly AS here
JOIN internal.survey_calendar USING (zone, hour)
JOIN hourly AS there ON there.series = here.series AND there.hour = here.hour
WHERE there.zone <> here.zone
GROUP BY ALL
ORDER BY ALL;
COMMENT ON VIEW zone_correlations IS 'How the hourly means of a series move together in two zones';
COMMENT ON COLUMN zone_correlations.other_zone IS 'The zone compared; each pair appears both ways round';
COMMENT ON COLUMN zone_correlations.year IS 'Calendar year in the local time of zone';
COMMENT ON COLUMN zone_correlations.hours IS 'Hours known in both zones';
COMMENT ON COLUMN zone_correlations.correlation IS 'Pearson correlation; NULL if either is constant';
