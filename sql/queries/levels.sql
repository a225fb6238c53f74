-- The median and 99th percentile of the magnitudes of series $2 in zone $1, without the file $3.
SELECT series, quantile_disc(abs(value), [0.5, 0.99])
FROM (
    SELECT zone, series, value, load_id FROM internal.latest
    UNION ALL
    SELECT zone, series, value, load_id FROM issued_observations
)
WHERE zone = $1 AND list_contains($2, series) AND value <> 0
    AND load_id NOT IN (SELECT load_id FROM loads WHERE sha256 = $3 OR withdrawn_at IS NOT NULL)
GROUP BY series
HAVING count(*) >= 12
