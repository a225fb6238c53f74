SELECT min(day) FILTER (status = 'settled') AS first_day, max(day) FILTER (status = 'settled') AS last_day,
       (SELECT CASE WHEN min(value) > 0 THEN avg(value) END FROM results
        WHERE zone = $zone AND variant = $variant AND analysis = $analysis
          AND day BETWEEN $first AND $last AND metric = 'capacity_mw' AND policy = 'simple') AS capacity_mw
FROM days
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
