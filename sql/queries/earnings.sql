SELECT variant, analysis AS portfolio, unit AS currency, count(DISTINCT day) AS days,
       fsum(value) FILTER (policy = 'optimised') AS optimised,
       fsum(value) FILTER (policy = 'simple') AS simple,
       fsum(value) FILTER (policy = 'perfect') AS perfect
FROM results
WHERE zone = ? AND day BETWEEN ? AND ? AND metric = 'profit'
  AND list_contains(?, variant || '/' || analysis)
GROUP BY variant, analysis, unit
ORDER BY analysis, variant <> 'base', optimised
