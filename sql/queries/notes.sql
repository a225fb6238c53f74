-- The main rows of attention as sentences: up to three of each kind, and two of fallbacks.
SELECT zone || CASE WHEN variant <> 'base' THEN ' (' || variant || ')' ELSE '' END || ': ' || days
       || CASE WHEN days = 1 THEN ' day ' ELSE ' days ' END
       || CASE kind WHEN 'fallback' THEN 'with a fallback' WHEN 'revised' THEN 'with revised inputs'
              WHEN 'planned' THEN 'not yet settled' ELSE kind END
       || ': ' || detail || '. ' || remedy || '.'
FROM attention
WHERE variant = 'base' OR kind = 'stale'
QUALIFY row_number() OVER (PARTITION BY zone, kind ORDER BY days DESC, detail, remedy)
    <= CASE WHEN kind = 'fallback' THEN 2 ELSE 3 END
ORDER BY zone, list_position(['stale', 'revised', 'flagged', 'failed', 'skipped', 'planned', 'fallback'], kind),
         days DESC, detail, remedy
