-- title: Days not settled, and fallbacks taken
-- kind: table
-- note: The ten most frequent; the table days has them all.
SELECT status, count(*) AS days, max(day) AS latest, reason
FROM days
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND reason IS NOT NULL
GROUP BY status, reason
ORDER BY status <> 'failed', days DESC, latest DESC
LIMIT 10
