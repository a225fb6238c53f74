CREATE VIEW internal.survey_periods AS
WITH prices AS (
    SELECT zone, hour, sum(seconds) AS priced, sum(value * seconds) AS weighted,
           sum(CASE WHEN value < 0 THEN seconds ELSE 0 END) AS negative, min(value) AS lowest, max(value) AS highest
    FROM internal.survey_parts WHERE series = 'price_da' GROUP BY zone, hour
),
hours AS (
    SELECT *, year(day) AS year, date_trunc('month', day)::DATE AS month
    FROM internal.survey_calendar
    LEFT JOIN prices USING (zone, hour)
    LEFT JOIN internal.survey_wind USING (zone, hour)
    WHERE priced IS NOT NULL OR matched_wind_mwh IS NOT NULL
)
SELECT zone, year, month, sum(priced) / 3600 AS price_hours,
       sum(weighted) / sum(priced) AS mean_price,
       min(lowest) AS lowest_price, max(highest) AS highest_price,
       sum(negative) / 3600 AS negative_price_hours,
       sum(matched_wind_mwh) / nullif(sum(matched_load_mwh), 0) AS wind_share,
       sum(wind_revenue) / nullif(sum(priced_wind_mwh), 0) AS wind_capture_price,
       CASE WHEN sum(price_times_hours) > 0 THEN
          wind_capture_price * sum(priced_hours) / sum(price_times_hours) END AS wind_capture_rate
FROM hours
GROUP BY GROUPING SETS ((zone, year), (zone, year, month));
COMMENT ON VIEW internal.survey_periods IS 'The rows of market_months, and with no month of market_years';
COMMENT ON COLUMN internal.survey_periods.year IS 'See market_years';
COMMENT ON COLUMN internal.survey_periods.month IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.price_hours IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.mean_price IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.lowest_price IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.highest_price IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.negative_price_hours IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.wind_share IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.wind_capture_price IS 'See market_months';
COMMENT ON COLUMN internal.survey_periods.wind_capture_rate IS 'See market_months';

CREATE VIEW market_months AS
SELECT * EXCLUDE (year) FROM internal.survey_periods WHERE month IS NOT NULL ORDER BY zone, month;
COMMENT ON VIEW market_months IS 'Prices, negative-price hours, wind share and capture price by month';
COMMENT ON COLUMN market_months.month IS 'First day of the local month';
COMMENT ON COLUMN market_months.price_hours IS 'Hours that have a day-ahead price';
COMMENT ON COLUMN market_months.mean_price IS 'Time-weighted day-ahead price per MWh';
COMMENT ON COLUMN market_months.lowest_price IS 'Lowest day-ahead price of any interval';
COMMENT ON COLUMN market_months.highest_price IS 'Highest day-ahead price of any interval';
COMMENT ON COLUMN market_months.negative_price_hours IS 'Time with a day-ahead price below zero';
COMMENT ON COLUMN market_months.wind_share IS 'Wind energy over load, while both are known';
COMMENT ON COLUMN market_months.wind_capture_price IS 'Day-ahead price weighted by wind';
COMMENT ON COLUMN market_months.wind_capture_rate IS 'Capture price over the mean price of the same time, if positive';

CREATE VIEW market_years AS
SELECT * EXCLUDE (month) FROM internal.survey_periods WHERE month IS NULL ORDER BY zone, year;
COMMENT ON VIEW market_years IS 'Prices, negative-price hours, wind share and capture price by year';
COMMENT ON COLUMN market_years.year IS 'Local calendar year';
COMMENT ON COLUMN market_years.price_hours IS 'Hours that have a day-ahead price';
COMMENT ON COLUMN market_years.mean_price IS 'Time-weighted day-ahead price per MWh';
COMMENT ON COLUMN market_years.lowest_price IS 'Lowest day-ahead price of any interval';
COMMENT ON COLUMN market_years.highest_price IS 'Highest day-ahead price of any interval';
COMMENT ON COLUMN market_years.negative_price_hours IS 'Time with a day-ahead price below zero';
COMMENT ON COLUMN market_years.wind_share IS 'Wind energy over load, while both are known';
COMMENT ON COLUMN market_years.wind_capture_price IS 'Day-ahead price weighted by wind';
COMMENT ON COLUMN market_years.wind_capture_rate IS 'Capture price over the mean price of the same time, if positive';
