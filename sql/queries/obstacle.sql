-- The commonest reason, if every day of the jobs $4 from $2 to $3 in zone $1 was skipped.
SELECT first(reason ORDER BY day DESC, reason), remedy
FROM day_reasons
WHERE zone = $1 AND day BETWEEN $2 AND $3 AND list_contains($4, variant || '/' || analysis)
    AND NOT EXISTS (
        FROM days WHERE zone = $1 AND day BETWEEN $2 AND $3 AND status <> 'skipped'
            AND list_contains($4, variant || '/' || analysis)
    )
GROUP BY pattern, remedy
ORDER BY count(*) DESC, pattern
LIMIT 1
