-- A series is late when it ends over three days before the last day that has a status.
SELECT series, max(ts) + to_minutes(arg_max(minutes, ts)) AS "until",
       timezone($timezone, max(ts))::DATE < $last - 3 AS late
FROM series
WHERE zone = $zone AND series IN ('price_da', 'price_rt', 'wind', 'load')
GROUP BY series ORDER BY series
