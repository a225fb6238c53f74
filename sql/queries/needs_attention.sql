-- The main rows of attention for the first screen. Days that only await recent data need none.
SELECT days || CASE WHEN days = 1 THEN ' day' ELSE ' days' END
       || CASE WHEN variant <> 'base' THEN ' of ' || variant ELSE '' END || ' '
       || CASE kind WHEN 'fallback' THEN 'with a fallback' WHEN 'revised' THEN 'with revised inputs'
              WHEN 'planned' THEN 'not yet settled' ELSE kind END
       || ': ' || detail || '.' AS matter,
       remedy || '.' AS remedy
FROM attention
WHERE (zone = $zone OR kind IN ('revised', 'flagged') AND zone = (SELECT inherit FROM zones WHERE zone = $zone))
    AND last_day >= $first AND first_day <= $last AND (variant = 'base' OR kind IN ('stale', 'failed'))
    AND NOT (kind = 'planned' AND first_day > $last - 7)
QUALIFY row_number() OVER (PARTITION BY kind ORDER BY variant <> 'base', days DESC, detail, remedy) <= 2
ORDER BY list_position(['failed', 'stale', 'revised', 'flagged', 'planned', 'skipped', 'fallback'], kind),
         variant <> 'base', days DESC, detail, remedy
