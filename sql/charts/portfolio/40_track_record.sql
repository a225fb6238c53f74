-- title: The track record beside the backtest
-- kind: table
-- note: Profit in currency on the settled days for which run wrote bids. The backtest uses the data
-- note: as it now stands, and its own stored energy. A replayed night could not have been traded.
SELECT CASE WHEN replayed THEN 'replayed after the gate' ELSE 'before the gate' END AS bids,
       count(*) AS days, round(fsum(issued))::BIGINT AS issued,
       round(fsum(backtest))::BIGINT AS backtest, round(fsum(simple))::BIGINT AS simple,
       round(fsum(perfect))::BIGINT AS perfect
FROM track_record
WHERE zone = $zone AND portfolio = $analysis AND day BETWEEN $first AND $last AND issued IS NOT NULL
GROUP BY replayed
ORDER BY replayed
