-- Latest loads (`nightwind unload LOAD_ID` withdraws one; the table loads has them all)
SELECT load_id, zone, parse_filename(source) AS source,
       CASE WHEN len(series_names) > 3 THEN len(series_names) || ' series'
           ELSE array_to_string(series_names, ', ') END AS series,
       first_ts, last_ts, rows_new AS new, rows_revised AS revised,
       COLUMNS('^(loaded|withdrawn)_at$')
FROM loads
ORDER BY load_id DESC
LIMIT 15
