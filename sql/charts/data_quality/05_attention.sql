-- title: What needs a look
-- kind: table
-- note: Up to five of a kind. The views attention, stale_days, revised_days, flagged_days and
-- note: day_reasons have them all.
SELECT kind, variant, days, first_day, last_day, detail, remedy
FROM attention
WHERE (zone = $zone OR kind IN ('revised', 'flagged') AND zone = (SELECT inherit FROM zones WHERE zone = $zone))
    AND last_day >= $first AND first_day <= $last
QUALIFY row_number() OVER (PARTITION BY kind ORDER BY days DESC, variant, detail, remedy) <= 5
ORDER BY list_position(['stale', 'revised', 'flagged', 'failed', 'skipped', 'planned', 'fallback'], kind),
         days DESC, variant, detail, remedy
