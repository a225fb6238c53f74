SELECT policy, role, day, value, gain, unit, illustrative, market_gain, reliability, reliability_target
FROM daily_gains
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
ORDER BY position, day
