CREATE VIEW duration_curves AS
WITH levels AS (
    SELECT zone, series, year(day) AS year, value, sum(seconds)::BIGINT AS seconds
    FROM internal.survey_parts JOIN internal.survey_calendar USING (zone, hour)
    GROUP BY ALL
),
ranked AS (
    SELECT *, sum(seconds) OVER (
        PARTITION BY zone, series, year ORDER BY value DESC ROWS UNBOUNDED PRECEDING
    )::BIGINT AS reached
    FROM levels
),
totals AS (SELECT zone, series, year, sum(seconds)::BIGINT AS total FROM levels GROUP BY ALL),
points AS (
    -- Each level takes the whole percentages that fall within its stretch of the curve.
    SELECT zone, series, year, value, total, unnest(generate_series(
        CASE WHEN reached = seconds THEN 0 ELSE 100 * (reached - seconds) // total + 1 END, 100 * reached // total
    )) AS percent
    FROM ranked JOIN totals USING (zone, series, year)
)
SELECT zone, series, year, percent, percent * total / 360000 AS hours, value
FROM points
ORDER BY zone, series, year, percent;
COMMENT ON VIEW duration_curves IS 'Each series by year, from its highest value to its lowest';
COMMENT ON COLUMN duration_curves.year IS 'Local calendar year';
COMMENT ON COLUMN duration_curves.percent IS 'Part of the time with data, from 0 to 100';
COMMENT ON COLUMN duration_curves.hours IS 'The same in hours';
COMMENT ON COLUMN duration_curves.value IS 'The highest level that was reached for at least that long';

CREATE VIEW ramps AS
WITH hourly AS MATERIALIZED (FROM internal.survey_hours),
later AS (
    SELECT *, unnest([1, 4]) AS span_hours FROM hourly JOIN internal.survey_calendar USING (zone, hour)
),
changes AS (
    SELECT later.zone, later.series, year(day) AS year, span_hours,
           later.value - earlier.value AS change
    FROM later JOIN hourly AS earlier
        ON earlier.zone = later.zone AND earlier.series = later.series
        AND earlier.hour = later.hour - 3600 * span_hours
)
SELECT zone, series, year, span_hours, count(*) AS hours,
       greatest(max(change), 0) AS largest_rise, greatest(max(-change), 0) AS largest_fall,
       avg(abs(change)) AS mean_change, quantile_cont(abs(change), 0.99) AS q99_change
FROM changes
GROUP BY ALL
ORDER BY zone, series, year, span_hours;
COMMENT ON VIEW ramps IS 'Changes between hourly means, in the unit of the series';
COMMENT ON COLUMN ramps.year IS 'Local calendar year of the later hour';
COMMENT ON COLUMN ramps.span_hours IS 'How far apart the two hours are: 1 or 4';
COMMENT ON COLUMN ramps.hours IS 'How many changes were measured';
COMMENT ON COLUMN ramps.largest_rise IS 'The largest increase';
COMMENT ON COLUMN ramps.largest_fall IS 'The largest decrease, as a positive number';
COMMENT ON COLUMN ramps.mean_change IS 'The mean absolute change';
COMMENT ON COLUMN ramps.q99_change IS 'The absolute change that 1% of the changes exceed';
