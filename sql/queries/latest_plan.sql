SELECT zone, day, analysis, policy, variable,
       strftime(timezone('UTC', ts), '%Y-%m-%dT%H:%M:%SZ') AS ts,
       strftime(timezone(zones.timezone, issued_plans.ts), '%Y-%m-%d %H:%M') AS local_time,
       minutes, from_price, value, replace(coalesce(unit, 'MW'), 'currency', currency) AS unit
FROM issued_plans
JOIN zones USING (zone)
LEFT JOIN variables USING (analysis, variable)
WHERE zone = ? AND day = ?
QUALIFY issued_at = max(issued_at) OVER (PARTITION BY analysis)
ORDER BY analysis, policy, variable, issued_plans.ts, from_price NULLS FIRST
