-- title: The wind split by time scale
-- kind: line
-- y: MW, or m/s for wind speed
-- note: A three-level Haar multiresolution analysis, made with hindsight: the details (D1 is the
-- note: fastest) and the smooth add up to the series. A wavelet forecast analyses only its own past.
WITH steps AS (
    SELECT timezone($timezone, ts)::DATE AS day, ts, epoch(ts)::BIGINT // (60 * minutes) AS step,
           value AS actual
    FROM series
    WHERE zone = $zone AND series IN ('wind', 'wind_speed')
      AND ts BETWEEN ($day - 2)::TIMESTAMPTZ AND ($day + 3)::TIMESTAMPTZ
    QUALIFY rank() OVER (ORDER BY series, minutes) = 1
),
-- The Haar smooth of level j is a triangular mean that falls to nothing 2^j steps away.
smooths AS (
    SELECT here.ts, here.actual,
           weighted_avg(near.actual, greatest(2 - abs(near.step - here.step), 0)) AS s1,
           weighted_avg(near.actual, greatest(4 - abs(near.step - here.step), 0)) AS s2,
           weighted_avg(near.actual, greatest(8 - abs(near.step - here.step), 0)) AS s3
    FROM steps AS here JOIN steps AS near ON abs(near.step - here.step) < 8
    WHERE here.day = $day
    GROUP BY here.ts, here.actual
)
SELECT ts AS x, unnest([actual, s3, s2 - s3, s1 - s2, actual - s1]) AS y,
       unnest(['actual', 'S3', 'D3', 'D2', 'D1']) AS trace
FROM smooths
ORDER BY trace DESC, x
