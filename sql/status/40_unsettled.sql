-- Why days are not settled (failures first, then the latest; the table days has them all)
SELECT zone, variant, analysis, status, count(*) AS days, max(day) AS last_day, reason
FROM days
WHERE status <> 'settled'
GROUP BY zone, variant, analysis, status, reason
ORDER BY status <> 'failed', last_day DESC, zone, variant, analysis
LIMIT 15
