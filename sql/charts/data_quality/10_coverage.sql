-- title: Coverage, % of each day
-- kind: heatmap
-- note: Pale cells lack data. A period of over 750 days is shown by week.
WITH held AS (
    SELECT series, timezone($timezone, ts)::DATE AS day, sum(minutes) AS minutes
    FROM series
    WHERE zone = $zone AND ts BETWEEN ($first - 1)::TIMESTAMPTZ AND ($last + 2)::TIMESTAMPTZ
    GROUP BY ALL
),
calendar AS (
    SELECT midnight::DATE AS day,
           (epoch(timezone($timezone, midnight + INTERVAL 1 DAY))
               - epoch(timezone($timezone, midnight))) / 60 AS minutes
    FROM generate_series($first::TIMESTAMP, $last::TIMESTAMP, INTERVAL 1 DAY) AS days(midnight)
)
SELECT CASE WHEN $last - $first > 750 THEN date_trunc('week', day)::DATE ELSE day END AS x, series AS y,
       round(100 * sum(coalesce(held.minutes, 0)) / sum(calendar.minutes), 1) AS z
FROM calendar CROSS JOIN (SELECT DISTINCT series FROM series WHERE zone = $zone)
LEFT JOIN held USING (series, day)
GROUP BY ALL
ORDER BY y DESC, x
