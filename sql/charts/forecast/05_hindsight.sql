-- title: Warning: forecasts that look like hindsight
-- kind: table
-- note: They equal the actual, or their errors are uncorrelated from hour to hour. Every result that rests on them is too good.
SELECT * EXCLUDE (zone) FROM hindsight_forecasts
WHERE zone = $zone AND first_day <= $last AND last_day >= $first
