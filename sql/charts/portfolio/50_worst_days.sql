-- title: The worst days of {title}
-- kind: table
-- note: In currency: the five of least profit, and the five furthest behind simple. A day that
-- note: charges for the next can show a loss. To see one in detail: nightwind report --day DAY.
WITH own AS (
    SELECT day, value, baseline_value, gain, perfect_gain,
           row_number() OVER (ORDER BY value, day) <= 5 AS poor,
           row_number() OVER (ORDER BY gain, day) <= 5 AND gain < 0 AS behind
    FROM daily_gains
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND policy = $policy
      AND day BETWEEN $first AND $last
)
SELECT day, round(value)::BIGINT AS profit, round(gain)::BIGINT AS "against simple",
       round(gain - perfect_gain)::BIGINT AS "against perfect"
FROM own
WHERE poor OR behind
ORDER BY value, day
