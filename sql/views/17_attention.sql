CREATE VIEW stale_days AS
SELECT zone, variant, day, analysis
FROM internal.stale_marks SEMI JOIN days USING (zone, variant, day, analysis);
COMMENT ON VIEW stale_days IS 'Stored days whose data, settings or code have changed since they were computed';

CREATE VIEW revised_days AS
WITH changed AS (
    SELECT zone, series, ts, by_load_id AS load_id FROM revisions WHERE by_load_id <> load_id
    UNION ALL
    SELECT zone, series, ts, load_id
    FROM issued_observations
    WHERE load_id NOT IN (SELECT load_id FROM loads WHERE withdrawn_at IS NOT NULL)
    QUALIFY load_id > min(load_id) OVER (PARTITION BY zone, series, ts, issued_at)
),
dated AS (
    SELECT zones.zone, timezone(timezone, ts)::DATE AS day, series, is_forecast, load_id, loaded_at,
           timezone(timezone, timezone(timezone, ts)::DATE - 1 + gate_closure) AS gate
    FROM changed
    JOIN (SELECT load_id, loaded_at FROM loads) AS made USING (load_id)
    JOIN series_catalog USING (series)
    JOIN zones ON zones.zone = changed.zone
)
SELECT zone, day, series, coalesce(is_forecast, false) AS is_forecast, count(*) AS intervals,
       max(load_id) AS load_id, max(loaded_at) AS revised_at
FROM dated
WHERE loaded_at > gate
GROUP BY zone, day, series, is_forecast;
COMMENT ON VIEW revised_days IS 'Days whose values were replaced after their gate had closed';
COMMENT ON COLUMN revised_days.is_forecast IS 'True if the plan of the day itself now uses values that its gate did not have; false if its settlement and later plans do';
COMMENT ON COLUMN revised_days.intervals IS 'How many values were replaced';
COMMENT ON COLUMN revised_days.revised_at IS 'When the last of them was';

CREATE VIEW flagged_days AS
WITH findings AS (
    SELECT zone, series, kind, detail, timezone(timezone, first_ts)::DATE AS first_day,
           timezone(timezone, last_ts)::DATE AS last_day
    FROM data_issues JOIN zones USING (zone)
    WHERE kind NOT IN ('gap', 'stale', 'intervals_per_day') AND detail NOT LIKE '%earlier findings'
),
daily AS (SELECT *, unnest(range(last_day - first_day + 1)) AS later FROM findings)
SELECT zone, first_day + later::INT AS day, series, kind, min(detail) AS detail
FROM daily
GROUP BY zone, first_day + later::INT, series, kind;
COMMENT ON VIEW flagged_days IS 'Days that hold a suspect value, by the checks in data_issues';
COMMENT ON COLUMN flagged_days.kind IS 'The check that raised it';
COMMENT ON COLUMN flagged_days.detail IS 'What was found';

CREATE VIEW day_reasons AS
WITH parts AS (
    SELECT zone, variant, day, analysis, status, string_split(reason, '; ') AS causes
    FROM days WHERE reason IS NOT NULL
),
causes AS (
    SELECT zone, variant, day, analysis, status, unnest(causes) AS reason FROM parts
    WHERE status = 'settled'
    UNION ALL
    SELECT zone, variant, day, analysis, status,
           CASE WHEN status = 'planned' THEN causes[1] ELSE array_to_string(causes, '; ') END
    FROM parts WHERE status <> 'settled'
)
SELECT *, regexp_replace(reason, '-?\b\d[\d.,:e+-]*( [A-Z]{3,4}\b)?', 'N', 'g') AS pattern,
       CASE
           WHEN status = 'failed' THEN 'Mend the cause; the next backfill or run tries it again'
           WHEN reason LIKE '%suspect value%'
               THEN 'If it is wrong, ingest the right value or unload its load, and backfill'
           WHEN regexp_matches(reason, '(?i)\bset \w+|must be set|unless \w+ = ')
               THEN 'Change that setting in nightwind.toml or load what is lacking, and backfill'
           WHEN regexp_matches(reason, 'fewer than|too few|too little|less than a day|before the gate')
               THEN 'Ingest or fetch earlier data, or begin on a later day'
           WHEN status = 'planned'
               THEN 'It settles once that data is there: ingest or fetch it, and backfill'
           WHEN status = 'skipped' OR regexp_matches(
               reason, 'without |\bno \w+|lack|missing|stands in|hours old'
           ) THEN 'Ingest or fetch what is lacking, and backfill'
       END AS remedy
FROM causes;
COMMENT ON VIEW day_reasons IS 'Why each day is not settled, or each fallback that it took, with a remedy';
COMMENT ON COLUMN day_reasons.status IS 'As in days';
COMMENT ON COLUMN day_reasons.reason IS 'One part of days.reason';
COMMENT ON COLUMN day_reasons.pattern IS 'The reason without its numbers, by which to group';
COMMENT ON COLUMN day_reasons.remedy IS 'What to do; NULL for a remark that needs nothing done';

CREATE VIEW attention AS
WITH commands AS (
    SELECT zone, variant, day, 'nightwind backfill --zone ' || zone
           || CASE WHEN variant <> 'base' THEN ' --variant ' || variant ELSE '' END
           || CASE WHEN due THEN '' ELSE ' --only ' || analysis END AS command
    FROM internal.stale_marks SEMI JOIN days USING (zone, variant, day, analysis)
),
computed AS (
    SELECT DISTINCT zone, day FROM days
    UNION
    SELECT inherit, day FROM days JOIN zones USING (zone)
)
SELECT zone, variant, 'stale' AS kind, count(DISTINCT day) AS days, min(day) AS first_day,
       max(day) AS last_day, 'their data, settings or code changed after they were computed' AS detail,
       'Run ' || command || ' --from ' || min(day) || ' --to ' || max(day) AS remedy
FROM commands GROUP BY zone, variant, command
UNION ALL
SELECT zone, 'base', 'revised', count(DISTINCT day), min(day), max(day),
       array_to_string(list_sort(list(DISTINCT series)), ', ') || ' changed after the gate, last by load '
           || max(load_id) || CASE WHEN is_forecast THEN ', so plans use hindsight' ELSE '' END,
       CASE WHEN is_forecast
           THEN 'Run nightwind unload ' || max(load_id) || ', or give each forecast its issue time'
           ELSE 'Nothing if it is a correction; otherwise run nightwind unload ' || max(load_id) END
FROM revised_days SEMI JOIN computed USING (zone, day) GROUP BY zone, is_forecast
UNION ALL
SELECT zone, 'base', 'flagged', count(DISTINCT day), min(day), max(day),
       CASE WHEN kind = 'hindsight' THEN 'forecasts that equal what happened in ' ELSE 'suspect values in ' END
           || array_to_string(list_sort(list(DISTINCT series)), ', '),
       CASE WHEN kind = 'hindsight' THEN 'Unload it, and load the forecast as it was issued'
           ELSE 'See flagged_days; if one is wrong, ingest the right value' END
FROM (
    SELECT zone, day, series, CASE WHEN kind = 'hindsight' THEN kind END AS kind FROM flagged_days
) AS flagged SEMI JOIN computed USING (zone, day) GROUP BY zone, kind
UNION ALL
SELECT zone, variant, CASE WHEN status = 'settled' THEN 'fallback' ELSE status END,
       count(DISTINCT day), min(day), max(day),
       first(reason ORDER BY day DESC, reason) || ' (' || CASE WHEN count(DISTINCT analysis) > 3
           THEN count(DISTINCT analysis) || ' analyses'
           ELSE array_to_string(list_sort(list(DISTINCT analysis)), ', ') END || ')',
       remedy
FROM day_reasons WHERE remedy IS NOT NULL GROUP BY zone, variant, status, pattern, remedy;
COMMENT ON VIEW attention IS 'What needs a look in the stored days, counted, with what to do about it';
COMMENT ON COLUMN attention.kind IS 'stale, revised, flagged, failed, skipped, planned or fallback';
COMMENT ON COLUMN attention.detail IS 'What is the matter; of reasons that differ in their numbers, the latest';
COMMENT ON COLUMN attention.remedy IS 'What to do';
