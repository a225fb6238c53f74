SELECT DISTINCT unnest(series_names) AS series
FROM loads
WHERE zone = $zone OR zone IN (SELECT inherit FROM zones WHERE zone = $zone)
