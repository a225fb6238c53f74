CREATE VIEW process_parameters AS
SELECT zone, variant, day, split_part(item, '/', 1) AS process, split_part(item, '/', 2) AS factor,
       quantity, value, unit, analysis
FROM details
WHERE analysis = 'coupling' OR starts_with(item, 'multi_area_ar/');
COMMENT ON VIEW process_parameters IS 'The stochastic processes fitted for each day, with their diagnostics';
COMMENT ON COLUMN process_parameters.process IS 'multi_area_ar, lattice, markov, ar, marginal, or observed for the data beside them';
COMMENT ON COLUMN process_parameters.factor IS 'wind, price, both, or the series of multi_area_ar';
COMMENT ON COLUMN process_parameters.quantity IS 'A parameter, a correlation of normal scores, or p05 to p95: percentiles over the day';
