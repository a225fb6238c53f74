-- Gives the issues of load $1 to the first later load that repeated them without storing them.
INSERT INTO issued_observations BY NAME
WITH later AS (SELECT load_id FROM loads WHERE load_id > $1 AND withdrawn_at IS NULL),
repeated AS (
    SELECT own.zone, own.series, own.ts, own.minutes, own.value, own.issued_at,
           min(spans.load_id) AS load_id
    FROM issued_observations AS own
    JOIN (FROM internal.load_spans SEMI JOIN later USING (load_id)) AS spans
        ON spans.zone = own.zone AND spans.series = own.series
        AND spans.issued = epoch_ms(own.issued_at) // 1000
        AND epoch(own.ts) >= spans.starts AND epoch(own.ts) < spans.ends
    WHERE own.load_id = $1
    GROUP BY ALL
)
FROM repeated
ANTI JOIN (FROM issued_observations SEMI JOIN later USING (load_id)) AS newer
    ON newer.zone = repeated.zone AND newer.series = repeated.series AND newer.ts = repeated.ts
    AND newer.issued_at = repeated.issued_at AND newer.load_id <= repeated.load_id
