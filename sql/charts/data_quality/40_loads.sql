-- title: Sources and their licences
-- kind: table
-- note: The latest 50 files and datasets. The table loads has each file's hash and each request.
SELECT parse_filename(source) AS source, layout, count(*) AS loads, max(load_id) AS last_load_id,
       timezone($timezone, min(first_ts))::DATE AS first_day,
       timezone($timezone, max(last_ts))::DATE AS last_day,
       sum(rows_new)::BIGINT AS new_values, sum(rows_revised)::BIGINT AS revised_values,
       coalesce(licence, 'not stated') AS licence
FROM loads
WHERE withdrawn_at IS NULL
    AND (zone = $zone OR zone = (SELECT inherit FROM zones WHERE zone = $zone))
GROUP BY loads.source, layout, loads.licence
ORDER BY max(load_id) DESC
LIMIT 50
