SELECT max(day) FILTER (status = 'planned' AND day >= latest_settled)
FROM (
    SELECT day, status,
           coalesce(max(day) FILTER (status = 'settled') OVER (), day) AS latest_settled
    FROM days WHERE zone = $zone AND variant = $variant AND day BETWEEN $first AND $last
)
