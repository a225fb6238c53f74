CREATE VIEW assumptions AS
SELECT DISTINCT zone, variant, analysis, assumption FROM internal.day_assumptions ORDER BY ALL;
COMMENT ON VIEW assumptions IS 'Where a setting or a rule stood in for market data on a stored day';
