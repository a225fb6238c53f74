SELECT DISTINCT unnest(series_names) AS series
FROM loads
WHERE withdrawn_at IS NULL
    AND (zone = $zone OR zone IN (SELECT inherit FROM zones WHERE zone = $zone))
