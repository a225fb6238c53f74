SELECT variant, settings::VARCHAR AS settings, count(DISTINCT day) AS days,
       min(day) AS first_day, max(day) AS last_day
FROM variants LEFT JOIN days USING (variant)
GROUP BY variant, variants.settings
ORDER BY variant
