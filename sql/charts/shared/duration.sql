SELECT percent AS x, quantiles[101 - percent] AS y, policy AS trace
FROM (
    SELECT policy, position, quantile_cont(value, [n / 100 FOR n IN range(101)]) AS quantiles
    FROM profiles JOIN policies USING (analysis, policy)
    SEMI JOIN daily_gains USING (zone, variant, day, analysis, policy)
    WHERE zone = $zone AND variant = $variant AND analysis = $analysis
      AND day BETWEEN $first AND $last AND variable = $variable
    GROUP BY policy, position
), range(101) AS steps (percent)
ORDER BY position, x
