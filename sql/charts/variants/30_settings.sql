-- title: What each variant changes
-- kind: table
SELECT variant, settings::VARCHAR AS settings
FROM variants SEMI JOIN (FROM days WHERE zone = $zone) USING (variant)
ORDER BY variant
