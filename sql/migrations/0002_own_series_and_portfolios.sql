-- Format version 2: issue times, carried state, assumptions, withdrawn loads and portfolios.

ALTER TABLE zones ADD COLUMN gate_closure TIME;
COMMENT ON COLUMN zones.gate_closure IS 'Local time on the day before delivery at which bids close';
ALTER TABLE zones ADD COLUMN gate_timezone VARCHAR;
ALTER TABLE zones ADD COLUMN offshore_since DATE;
COMMENT ON COLUMN zones.gate_timezone IS 'The clock of gate_closure, if it is not that of the days';
COMMENT ON COLUMN zones.offshore_since IS 'The day before which wind is wind_onshore alone';

ALTER TABLE series_catalog ADD COLUMN delay_minutes INTEGER;
ALTER TABLE series_catalog ADD COLUMN is_forecast BOOLEAN;
COMMENT ON COLUMN series_catalog.delay_minutes IS 'From the issue of a value until it is known';
COMMENT ON COLUMN series_catalog.is_forecast IS 'Whether only issues before the gate count';

CREATE TABLE issued_observations (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL, issued_at TIMESTAMPTZ NOT NULL,
    load_id INTEGER NOT NULL
);
COMMENT ON TABLE issued_observations IS 'Every value loaded with an issue time. Rows are only added';
COMMENT ON COLUMN issued_observations.issued_at IS 'When its source issued it';

-- Format 1 kept a forecast's fallback in its remark alone.
ALTER TABLE internal.point_forecasts RENAME TO old_forecasts;
CREATE TABLE internal.point_forecasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    minutes SMALLINT NOT NULL, points DOUBLE[] NOT NULL, remark VARCHAR NOT NULL,
    fingerprint VARCHAR, lacking VARCHAR[] NOT NULL, added_error DOUBLE NOT NULL
);
INSERT INTO internal.point_forecasts
SELECT *, regexp_extract_all(regexp_extract(remark, '^without ([\w, ]+?)(?: \(|;|$)', 1), '[^, ][^,]*'),
       coalesce(try_cast(regexp_extract(remark, 'adds an error of about ([^)]+)', 1) AS DOUBLE), 0)
FROM internal.old_forecasts;
DROP TABLE internal.old_forecasts;
COMMENT ON TABLE internal.point_forecasts IS 'Every point forecast, warm-up days included';
COMMENT ON COLUMN internal.point_forecasts.points IS 'One value per interval of the day';
COMMENT ON COLUMN internal.point_forecasts.fingerprint IS 'Hash of the inputs behind it';
COMMENT ON COLUMN internal.point_forecasts.lacking IS 'The usual inputs that it had to do without';
COMMENT ON COLUMN internal.point_forecasts.added_error IS 'Deviation of the error that this adds';

ALTER TABLE days ADD COLUMN state JSON;
COMMENT ON COLUMN days.state IS 'What it hands to the next day: as expected at that gate, and as it ended';

CREATE TABLE internal.day_assumptions (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    assumption VARCHAR NOT NULL, illustrative BOOLEAN
);
COMMENT ON TABLE internal.day_assumptions IS 'What each day assumed in place of market data';
COMMENT ON COLUMN internal.day_assumptions.illustrative IS 'Whether it is a default asset or cost curve';

INSERT INTO internal.day_assumptions
SELECT zone, variant, day, analysis,
       'Some days were computed before studies declared their assumptions. Backfill them again.', true
FROM days
WHERE status = 'settled' AND analysis IN (
    'wind_bidding', 'procurement', 'scheduling', 'coupling', 'wind_storage', 'tariff', 'ev_charging',
    'thermostats', 'reserve_sharing', 'reserve_dispatch', 'commitment', 'demand_response', 'auction'
);

ALTER TABLE metrics ADD COLUMN role VARCHAR;
COMMENT ON COLUMN metrics.role IS 'market (cash at observed prices), reliability, its target, or NULL';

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

-- Portfolios

CREATE TABLE portfolios (
    zone VARCHAR NOT NULL, portfolio VARCHAR NOT NULL, description VARCHAR NOT NULL
);
COMMENT ON TABLE portfolios IS 'Each portfolio in nightwind.toml, with its assets in words';

CREATE TABLE bids (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, portfolio VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    market VARCHAR NOT NULL, mw DOUBLE NOT NULL, price DOUBLE
);
COMMENT ON TABLE bids IS 'What each policy of a portfolio bid. The rows of an interval add up';

CREATE TABLE dispatch (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, portfolio VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    asset VARCHAR NOT NULL, mw DOUBLE NOT NULL, available_mw DOUBLE, stored_mwh DOUBLE
);
COMMENT ON TABLE dispatch IS 'What each asset of a portfolio did';
COMMENT ON COLUMN dispatch.asset IS 'The asset';
COMMENT ON COLUMN dispatch.mw IS 'Mean power: positive to the grid, negative from it';
COMMENT ON COLUMN dispatch.available_mw IS 'What a plant could have given';
COMMENT ON COLUMN dispatch.stored_mwh IS 'What a battery held at the end of the interval';

CREATE TABLE ledger (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, portfolio VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    item VARCHAR NOT NULL, asset VARCHAR, mw DOUBLE NOT NULL, price DOUBLE NOT NULL,
    cash DOUBLE NOT NULL
);
COMMENT ON TABLE ledger IS 'Every payment of a portfolio. The sum of a day is its profit';
COMMENT ON COLUMN ledger.item IS 'day_ahead, imbalance, a reserve product, subsidy, wear, fee, import_tariff, peak_charge or unserved';
COMMENT ON COLUMN ledger.asset IS 'The asset; NULL for the whole portfolio';
COMMENT ON COLUMN ledger.mw IS 'The power that is paid for: positive when sold or delivered';
COMMENT ON COLUMN ledger.price IS 'Per MWh; for reserve per MW and hour, and for peak_charge per MW';
COMMENT ON COLUMN ledger.cash IS 'Positive when received';

CREATE TABLE issued_bids (
    zone VARCHAR NOT NULL, day DATE NOT NULL, portfolio VARCHAR NOT NULL, policy VARCHAR NOT NULL,
    ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL, market VARCHAR NOT NULL,
    mw DOUBLE NOT NULL, price DOUBLE, issued_at TIMESTAMPTZ NOT NULL, before_gate BOOLEAN NOT NULL,
    run_id VARCHAR NOT NULL
);
COMMENT ON TABLE issued_bids IS 'Each bid file that run wrote. The last of a day counts';
COMMENT ON COLUMN issued_bids.issued_at IS 'When the bids were written';
COMMENT ON COLUMN issued_bids.before_gate IS 'Whether the auction was still open at that time';
COMMENT ON COLUMN issued_bids.market IS 'day_ahead, or a reserve product';
COMMENT ON COLUMN issued_bids.mw IS 'Positive to sell, negative to buy';
COMMENT ON COLUMN issued_bids.price IS 'The limit; NULL for any price';
COMMENT ON COLUMN bids.market IS 'day_ahead, or a reserve product';
COMMENT ON COLUMN bids.mw IS 'Positive to sell, negative to buy';
COMMENT ON COLUMN bids.price IS 'A sale clears at or above it and a purchase at or below; NULL for any price';

CREATE TABLE internal.issued_schedules (
    zone VARCHAR NOT NULL, day DATE NOT NULL, portfolio VARCHAR NOT NULL,
    issued_at TIMESTAMPTZ NOT NULL, schedule JSON NOT NULL, covers BOOLEAN NOT NULL
);
COMMENT ON TABLE internal.issued_schedules IS 'How the assets were to deliver each issue of bids';
COMMENT ON COLUMN internal.issued_schedules.issued_at IS 'When the bids were written';
COMMENT ON COLUMN internal.issued_schedules.schedule IS 'MW by step, for each asset and its reserve';
COMMENT ON COLUMN internal.issued_schedules.covers IS 'Whether batteries cover imbalances';
