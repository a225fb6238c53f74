-- title: Improvement on base
-- kind: bar
-- y: % of the same policy in base
-- note: Positive is better, for costs too. The best policy is the one that did best in base. Over all
-- note: stored days that the variant and base have both settled.
WITH compared AS (
    SELECT variant, analysis, role, improvement, base_value,
           CASE better WHEN 'lower' THEN -base_value ELSE base_value END AS merit
    FROM variant_comparison JOIN policies USING (analysis, policy)
    JOIN (SELECT analysis, metric, better FROM metrics) USING (analysis, metric)
    WHERE zone = $zone
)
SELECT CASE WHEN contains(variant, analysis) THEN variant ELSE variant || ', ' || analysis END AS x,
       100 * arg_max(improvement / nullif(abs(base_value), 0), merit) AS y,
       CASE role WHEN 'policy' THEN 'best policy' ELSE role END AS trace
FROM compared
GROUP BY variant, analysis, role
ORDER BY role <> 'baseline', role = 'perfect', analysis, regexp_replace(variant, '=[^=]*$', ''),
         try_cast(regexp_extract(variant, '[^=]*$') AS DOUBLE), variant
