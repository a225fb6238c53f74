SELECT count(DISTINCT split_part(fingerprint, '-', 1)) FILTER (status = 'settled') AS setups,
       count(*) FILTER (day IN (
           SELECT day FROM stale_days WHERE zone = $zone AND variant = $variant AND analysis = $analysis
       )) AS stale
FROM days
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
