-- Times here are seconds since 1970. `hour` is the start of an hour on the local clock.

CREATE VIEW internal.survey_zones AS
SELECT zone, timezone, currency,
       epoch(timezone(timezone, TIMESTAMPTZ '2020-01-01 00:00:00+00'))::BIGINT % 3600 AS past_hour
FROM zones;
COMMENT ON VIEW internal.survey_zones IS 'Each zone with how far its clock is off the UTC hour';
COMMENT ON COLUMN internal.survey_zones.timezone IS 'IANA time zone';
COMMENT ON COLUMN internal.survey_zones.past_hour IS 'Seconds past the local hour when a UTC hour starts';

-- Time zone conversion is slow, so it is done once per hour and not once per observation.
CREATE VIEW internal.survey_calendar AS
WITH span AS (
    SELECT epoch_ms(min(ts)) // 3600000 AS first, epoch_ms(max(ts)) // 3600000 + 26 AS last
    FROM observations
),
hours AS (
    SELECT zone, timezone, 3600 * unnest(range(first, last)) - past_hour AS hour
    FROM internal.survey_zones, span
)
SELECT zone, hour, timezone(timezone, to_timestamp(hour))::DATE AS day FROM hours;
COMMENT ON VIEW internal.survey_calendar IS 'The delivery day of each local hour';
COMMENT ON COLUMN internal.survey_calendar.hour IS 'Start of the local hour, in seconds since 1970';

CREATE VIEW internal.survey_parts AS
WITH intervals AS (
    SELECT zone, series, value, past_hour, epoch_ms(ts) // 1000 AS starts,
           starts + 60 * minutes::BIGINT AS ends
    FROM series JOIN internal.survey_zones USING (zone)
    WHERE series IN ('price_da', 'price_rt', 'wind', 'solar', 'load', 'net_import')
),
cut AS (
    SELECT *, unnest(range(starts - (starts + past_hour) % 3600, ends, 3600)) AS hour FROM intervals
)
SELECT zone, series, hour, value, greatest(starts, hour) AS part_starts,
       least(ends, hour + 3600) AS part_ends, part_ends - part_starts AS seconds
FROM cut;
COMMENT ON VIEW internal.survey_parts IS 'The surveyed series, cut wherever an hour ends';
COMMENT ON COLUMN internal.survey_parts.hour IS 'Start of the local hour, in seconds since 1970';
COMMENT ON COLUMN internal.survey_parts.part_starts IS 'Start, in seconds since 1970';
COMMENT ON COLUMN internal.survey_parts.part_ends IS 'End, in seconds since 1970';
COMMENT ON COLUMN internal.survey_parts.seconds IS 'Length of the part';

CREATE VIEW internal.survey_hours AS
SELECT zone, series, hour, sum(value * seconds) / 3600 AS value
FROM internal.survey_parts
GROUP BY zone, series, hour
HAVING sum(seconds) = 3600;
COMMENT ON VIEW internal.survey_hours IS 'The time-weighted mean of each hour that has no gap';
COMMENT ON COLUMN internal.survey_hours.hour IS 'Start of the local hour, in seconds since 1970';

-- Pairing every two intervals that overlap is exact whichever series has the finer step.
CREATE VIEW internal.survey_wind AS
WITH overlap AS (
    SELECT wind.zone, other.series, wind.hour, wind.value AS wind, other.value AS other,
           (least(wind.part_ends, other.part_ends)
               - greatest(wind.part_starts, other.part_starts)) / 3600 AS hours
    FROM internal.survey_parts AS wind JOIN internal.survey_parts AS other USING (zone, hour)
    WHERE wind.series = 'wind' AND other.series IN ('price_da', 'load')
)
SELECT zone, hour,
       sum(wind * hours) FILTER (series = 'price_da') AS priced_wind_mwh,
       sum(wind * other * hours) FILTER (series = 'price_da') AS wind_revenue,
       sum(other * hours) FILTER (series = 'price_da') AS price_times_hours,
       sum(hours) FILTER (series = 'price_da') AS priced_hours,
       sum(wind * hours) FILTER (series = 'load') AS matched_wind_mwh,
       sum(other * hours) FILTER (series = 'load') AS matched_load_mwh
FROM overlap WHERE hours > 0
GROUP BY zone, hour;
COMMENT ON VIEW internal.survey_wind IS 'Hourly sums over the time in which wind meets price or load';
COMMENT ON COLUMN internal.survey_wind.hour IS 'Start of the local hour, in seconds since 1970';
COMMENT ON COLUMN internal.survey_wind.priced_wind_mwh IS 'Wind energy that has a price';
COMMENT ON COLUMN internal.survey_wind.wind_revenue IS 'That energy at the day-ahead price';
COMMENT ON COLUMN internal.survey_wind.price_times_hours IS 'Price integrated over priced_hours';
COMMENT ON COLUMN internal.survey_wind.priced_hours IS 'Time with both wind and price';
COMMENT ON COLUMN internal.survey_wind.matched_wind_mwh IS 'Wind energy while load is known';
COMMENT ON COLUMN internal.survey_wind.matched_load_mwh IS 'Load while wind is known';

CREATE VIEW market_hours AS
SELECT zone, day, to_timestamp(hour) AS ts, wide.* EXCLUDE (zone, hour)
FROM (
    SELECT zone, hour,
           any_value(value) FILTER (series = 'price_da') AS price_da,
           any_value(value) FILTER (series = 'price_rt') AS price_rt,
           any_value(value) FILTER (series = 'wind') AS wind,
           any_value(value) FILTER (series = 'solar') AS solar,
           any_value(value) FILTER (series = 'load') AS load,
           any_value(value) FILTER (series = 'net_import') AS net_import
    FROM internal.survey_hours GROUP BY zone, hour
) AS wide
JOIN internal.survey_calendar USING (zone, hour)
ORDER BY zone, ts;
COMMENT ON VIEW market_hours IS 'Time-weighted hourly means side by side; NULL for an hour with a gap';
COMMENT ON COLUMN market_hours.price_da IS 'Day-ahead price per MWh';
COMMENT ON COLUMN market_hours.price_rt IS 'Real-time or single imbalance price per MWh';
COMMENT ON COLUMN market_hours.wind IS 'Wind power (MW)';
COMMENT ON COLUMN market_hours.solar IS 'Solar power (MW)';
COMMENT ON COLUMN market_hours.load IS 'Load (MW)';
COMMENT ON COLUMN market_hours.net_import IS 'Imports less exports (MW)';
