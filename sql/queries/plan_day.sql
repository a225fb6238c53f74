-- A plan for a day before the last settled one is history.
SELECT max(day) FROM plans
WHERE zone = $zone AND day BETWEEN $first AND $last AND day >= ALL (
    SELECT day FROM days
    WHERE zone = $zone AND variant = $variant AND status = 'settled' AND day <= $last
)
