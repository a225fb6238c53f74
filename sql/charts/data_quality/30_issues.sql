-- title: Gaps and suspect values
-- kind: table
-- note: Flagged values are kept and used. Shown: stale feeds, then the three longest findings of
-- note: each kind in each series. The table data_issues has them all.
WITH shown AS (
    SELECT DISTINCT series, CASE WHEN origin = 'inherited' THEN inherit ELSE zone END AS zone
    FROM series JOIN zones USING (zone) WHERE zone = $zone
)
SELECT series, kind, strftime(timezone($timezone, first_ts), '%Y-%m-%d %H:%M') AS local_start,
       intervals, detail, count(*) OVER (PARTITION BY series, kind) AS of_its_kind
FROM data_issues JOIN shown USING (zone, series)
WHERE kind = 'stale' OR (
    timezone($timezone, last_ts)::DATE >= $first AND timezone($timezone, first_ts)::DATE <= $last
)
QUALIFY row_number() OVER (PARTITION BY series, kind ORDER BY intervals DESC, first_ts DESC) <= 3
ORDER BY kind <> 'stale', series, kind, first_ts
