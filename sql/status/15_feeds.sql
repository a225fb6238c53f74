-- Feeds (which of them supplies what)
WITH fetched AS (
    SELECT zone, source, split_part(request, ' ', 1) AS area, unnest(series_names) AS series,
           licence, load_id, loaded_at
    FROM loads
    WHERE sha256 IS NULL AND regexp_matches(request, '^\S+ \S+Z/\S+Z$')
        AND (to_json(loads) ->> 'withdrawn_at') IS NULL  -- An older warehouse lacks the column.
)
SELECT zone, source AS feed, area, string_agg(DISTINCT series, ', ' ORDER BY series) AS series,
       date_trunc('minute', max(loaded_at)) AS last_fetched, arg_max(licence, load_id) AS licence
FROM fetched
GROUP BY zone, source, area
ORDER BY zone, source, area
