-- title: How centralized met the load
-- kind: area
-- y: MW
-- note: The line is actual firm load. Supply between it and the spill went to deferrable load.
WITH layers (variable, trace, kind, layer) AS (
    VALUES ('slow_mw', 'slow units', 'area', 1), ('fast_mw', 'fast units', 'area', 2),
           ('renewable_mw', 'wind and solar', 'area', 3), ('shed_mw', 'shed', 'area', 4),
           ('spilled_mw', 'spilled', 'area', 5), ('load_mw', 'actual', 'step', 6)
)
SELECT ts AS x, value AS y, trace, kind
FROM profiles JOIN layers USING (variable)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND policy = 'centralized'
ORDER BY layer, ts
