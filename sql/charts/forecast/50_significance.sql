-- title: Is the ensemble really better?
-- kind: table
-- note: Diebold-Mariano test over all stored days. A p-value under 0.05 is more than luck.
SELECT series, other_model AS than, days, gain AS lower_error_by, statistic,
       CASE WHEN p_value < 0.0001 THEN 'under 0.0001' ELSE printf('%.4f', p_value) END AS "p-value"
FROM diebold_mariano
WHERE zone = $zone AND model = 'ensemble' AND p_value NOTNULL
ORDER BY series, gain
