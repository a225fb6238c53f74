SELECT assumption FROM internal.day_assumptions
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
GROUP BY assumption
ORDER BY bool_or(illustrative) DESC, assumption
