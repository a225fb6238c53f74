-- Withdrawn loads, how each file was read, and which stored days are stale.

ALTER TABLE loads ADD COLUMN withdrawn_at TIMESTAMPTZ;
ALTER TABLE loads ADD COLUMN options JSON;
ALTER TABLE loads ADD COLUMN headings VARCHAR[];
ALTER TABLE loads ADD COLUMN digests VARCHAR[];
COMMENT ON COLUMN loads.withdrawn_at IS 'When unload withdrew it; NULL while it counts';
COMMENT ON COLUMN loads.options IS 'The options that the file was read with, as in layouts.toml';
COMMENT ON COLUMN loads.headings IS 'Those of the file, if it was read with options';
COMMENT ON COLUMN loads.digests IS 'The name of each series with a hash of its values';
COMMENT ON TABLE observations IS 'Every value ever loaded, revised and withdrawn ones too';
COMMENT ON TABLE revisions IS 'The observations that a later load replaced, or that were withdrawn';
COMMENT ON COLUMN revisions.by_load_id IS 'The load that replaced the observation; its own if withdrawn';

CREATE TABLE internal.load_spans (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, starts BIGINT NOT NULL, ends BIGINT NOT NULL,
    issued BIGINT, load_id INTEGER NOT NULL
);
COMMENT ON TABLE internal.load_spans IS 'What each load gave values for, whether or not they were new';
COMMENT ON COLUMN internal.load_spans.starts IS 'Start of a run of intervals, in seconds since 1970';
COMMENT ON COLUMN internal.load_spans.ends IS 'Its end';
COMMENT ON COLUMN internal.load_spans.issued IS 'Its issue time, for values that repeated a held issue';

CREATE TABLE internal.stale_marks (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    due BOOLEAN NOT NULL
);
COMMENT ON TABLE internal.stale_marks IS 'The days that were stale when the last command ended';
COMMENT ON COLUMN internal.stale_marks.due IS 'Whether a backfill computes it without --only';
