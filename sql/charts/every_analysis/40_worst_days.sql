-- title: The worst days of {title}
-- kind: table
-- note: Its {metric} beside the baseline's, in {unit}.
SELECT day, value AS $title, baseline_value AS $baseline, gain
FROM daily_gains
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND policy = $best
ORDER BY daily_gains.gain, day
LIMIT 5
