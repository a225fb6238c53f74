-- title: How long surprises in wind and price last
-- kind: line
-- x: Hours later
-- y: Autocorrelation of normal scores
-- note: The mean over the days' fits. The lattice has one rate of decay for each factor.
SELECT regexp_extract(quantity, '\d+')::INT AS x, avg(value) AS y, factor || ', ' || process AS trace
FROM process_parameters
WHERE zone = $zone AND variant = $variant AND day BETWEEN $first AND $last
  AND quantity LIKE 'autocorrelation%'
GROUP BY x, trace
ORDER BY trace DESC, x
