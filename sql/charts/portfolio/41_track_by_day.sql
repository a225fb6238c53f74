-- title: Issued bids less the backtest, by day
-- kind: bar
-- y: currency
SELECT day::VARCHAR AS x, issued - backtest AS y,
       CASE WHEN replayed THEN 'replayed after the gate' ELSE 'before the gate' END AS trace
FROM track_record
WHERE zone = $zone AND portfolio = $analysis AND day BETWEEN $first AND $last
  AND issued - backtest IS NOT NULL
ORDER BY day
