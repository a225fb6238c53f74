SELECT count(DISTINCT split_part(fingerprint, '-', 1)) FROM days
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND status = 'settled'
  AND day BETWEEN $first AND $last
