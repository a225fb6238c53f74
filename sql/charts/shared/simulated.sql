WITH pooled AS (
    SELECT process, value FROM process_parameters
    WHERE zone = $zone AND variant = $variant AND day BETWEEN $first AND $last
      AND factor = $factor AND quantity GLOB 'p[0-9]5'
)
SELECT unnest(quantile_cont(value, [level / 100 FOR level IN range(1, 100)])) AS x,
       unnest(range(1, 100)) / 100 AS y, process AS trace
FROM pooled
GROUP BY process
ORDER BY trace DESC, y
