-- What needs a look (up to five of a kind; the view attention has them all)
FROM attention
QUALIFY row_number() OVER (PARTITION BY zone, kind ORDER BY days DESC, variant, detail, remedy) <= 5
ORDER BY list_position(['stale', 'revised', 'flagged', 'failed', 'skipped', 'planned', 'fallback'], kind),
         zone, days DESC, variant, detail, remedy
