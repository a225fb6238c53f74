-- title: The wind split by time scale
-- kind: line
-- y: m/s or MW
-- note: A three-level Haar multiresolution analysis, made with hindsight: the details (D1 is the
-- note: fastest) and the smooth add up to the series. A nowcast analyses only its own past.
WITH shown AS (
    SELECT series, minutes FROM nowcasts WHERE zone = $zone AND day = $day
    ORDER BY series DESC LIMIT 1
),
steps AS (
    SELECT DISTINCT day, ts, epoch(ts)::BIGINT // (60 * minutes) AS step, actual
    FROM nowcasts JOIN shown USING (series, minutes)
    WHERE zone = $zone AND day BETWEEN $day - 1 AND $day + 1 AND actual IS NOT NULL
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
