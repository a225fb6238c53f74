-- Latest loads (`nightwind unload LOAD_ID` withdraws one; the table loads has them all)
SELECT load_id, zone, parse_filename(source) AS source, array_to_string(series_names, ', ') AS series,
       first_ts, last_ts, rows_new AS new, rows_revised AS revised,
       COLUMNS('^(loaded|withdrawn)_at$')
FROM loads
ORDER BY load_id DESC
LIMIT 15
