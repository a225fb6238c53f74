SELECT status, count(*) FROM days
WHERE zone = $zone AND variant = $variant AND day BETWEEN $first AND $last
GROUP BY status ORDER BY count(*) DESC
