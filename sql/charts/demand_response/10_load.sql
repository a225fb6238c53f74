-- title: Load with and without response
-- kind: step
-- y: Expected load served (MW)
SELECT ts AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'load_mw'
ORDER BY position, ts
