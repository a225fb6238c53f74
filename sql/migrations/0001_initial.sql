-- Format version 1. Columns that mean the same everywhere (zone, day, ...) get their comments
-- from warehouse/comments.py. No table has a key: keys make bulk inserts five times slower.

CREATE SCHEMA internal;

CREATE TABLE internal.meta (key VARCHAR NOT NULL, value VARCHAR NOT NULL);
COMMENT ON TABLE internal.meta IS 'The format version and other bookkeeping';
COMMENT ON COLUMN internal.meta.key IS 'What is recorded';

-- Observations

CREATE TABLE zones (
    zone VARCHAR NOT NULL, timezone VARCHAR NOT NULL, currency VARCHAR NOT NULL,
    inherit VARCHAR, offshore_wind BOOLEAN NOT NULL, note VARCHAR
);
COMMENT ON TABLE zones IS 'Each zone as nightwind.toml last described it';
COMMENT ON COLUMN zones.timezone IS 'IANA time zone of the delivery days';
COMMENT ON COLUMN zones.inherit IS 'The zone that supplies the series this one lacks';
COMMENT ON COLUMN zones.offshore_wind IS 'False where onshore wind alone makes up wind';
COMMENT ON COLUMN zones.note IS 'A remark on the data of the zone';

CREATE TABLE loads (
    load_id INTEGER NOT NULL, zone VARCHAR NOT NULL, source VARCHAR NOT NULL, layout VARCHAR,
    sha256 VARCHAR, request VARCHAR, licence VARCHAR, currency VARCHAR NOT NULL,
    series_names VARCHAR[], first_ts TIMESTAMPTZ, last_ts TIMESTAMPTZ, rows_read BIGINT NOT NULL,
    rows_new BIGINT NOT NULL, rows_revised BIGINT NOT NULL, remark VARCHAR,
    loaded_at TIMESTAMPTZ NOT NULL, run_id VARCHAR NOT NULL
);
COMMENT ON TABLE loads IS 'Each file or request that was read, and what it gave';
COMMENT ON COLUMN loads.source IS 'The file or the service';
COMMENT ON COLUMN loads.layout IS 'The layout or dataset that it was read as';
COMMENT ON COLUMN loads.sha256 IS 'Hash of the file';
COMMENT ON COLUMN loads.request IS 'The request made, or the options that the file was read with';
COMMENT ON COLUMN loads.licence IS 'Terms and credit of the source, where known';
COMMENT ON COLUMN loads.series_names IS 'The series that it held';
COMMENT ON COLUMN loads.rows_read IS 'Values that it held';
COMMENT ON COLUMN loads.rows_new IS 'Values for intervals that had none';
COMMENT ON COLUMN loads.rows_revised IS 'Values that replaced different ones';
COMMENT ON COLUMN loads.loaded_at IS 'When it was stored';

CREATE TABLE observations (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL, load_id INTEGER NOT NULL
);
COMMENT ON TABLE observations IS 'Every value ever loaded, revised ones too. Rows are only added';

CREATE TABLE revisions (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    load_id INTEGER NOT NULL, by_load_id INTEGER NOT NULL
);
COMMENT ON TABLE revisions IS 'The observations that a later load replaced';
COMMENT ON COLUMN revisions.by_load_id IS 'The load that replaced the observation';

CREATE TABLE data_issues (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, kind VARCHAR NOT NULL,
    first_ts TIMESTAMPTZ NOT NULL, last_ts TIMESTAMPTZ NOT NULL, intervals INTEGER NOT NULL,
    detail VARCHAR NOT NULL
);
COMMENT ON TABLE data_issues IS 'Gaps and suspect values. A flagged value stays in series';
COMMENT ON COLUMN data_issues.kind IS 'The check that raised it';
COMMENT ON COLUMN data_issues.intervals IS 'How many intervals it concerns';
COMMENT ON COLUMN data_issues.detail IS 'What was found';

-- Declarations

CREATE TABLE series_catalog (
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, description VARCHAR NOT NULL,
    published VARCHAR NOT NULL
);
COMMENT ON TABLE series_catalog IS 'The series that Nightwind knows';
COMMENT ON COLUMN series_catalog.published IS 'When a value counts as known, by default';

CREATE TABLE policies (
    analysis VARCHAR NOT NULL, policy VARCHAR NOT NULL, role VARCHAR NOT NULL,
    position INTEGER NOT NULL, description VARCHAR NOT NULL
);
COMMENT ON TABLE policies IS 'The policies that each analysis compares';

CREATE TABLE metrics (
    analysis VARCHAR NOT NULL, metric VARCHAR NOT NULL, unit VARCHAR NOT NULL,
    aggregate VARCHAR NOT NULL, better VARCHAR, position INTEGER NOT NULL,
    description VARCHAR NOT NULL
);
COMMENT ON TABLE metrics IS 'The metrics in results; position 0 is the headline';
COMMENT ON COLUMN metrics.aggregate IS 'How days combine into a period: sum, mean or max';
COMMENT ON COLUMN metrics.better IS 'Which way is good: higher, lower, or NULL for neither';

CREATE TABLE variables (
    analysis VARCHAR NOT NULL, variable VARCHAR NOT NULL, unit VARCHAR NOT NULL,
    position INTEGER NOT NULL, description VARCHAR NOT NULL
);
COMMENT ON TABLE variables IS 'The variables in profiles';

-- Runs

CREATE TABLE runs (
    run_id VARCHAR NOT NULL, command VARCHAR NOT NULL, status VARCHAR NOT NULL,
    started_at TIMESTAMPTZ NOT NULL, finished_at TIMESTAMPTZ, version VARCHAR NOT NULL,
    arguments JSON NOT NULL, settings JSON NOT NULL, days_computed INTEGER, failures VARCHAR[],
    warnings VARCHAR[]
);
COMMENT ON TABLE runs IS 'Each command that wrote to the warehouse';
COMMENT ON COLUMN runs.command IS 'ingest, fetch, backfill, run, ...';
COMMENT ON COLUMN runs.status IS 'completed, failed (in part or whole) or interrupted';
COMMENT ON COLUMN runs.started_at IS 'When it began';
COMMENT ON COLUMN runs.finished_at IS 'When it ended; NULL if it was killed';
COMMENT ON COLUMN runs.version IS 'The version of Nightwind';
COMMENT ON COLUMN runs.arguments IS 'What it was asked to do';
COMMENT ON COLUMN runs.settings IS 'The zones and analysis settings in force, defaults included';
COMMENT ON COLUMN runs.days_computed IS 'Rows of days that it wrote';
COMMENT ON COLUMN runs.failures IS 'What went wrong, one message each';
COMMENT ON COLUMN runs.warnings IS 'What needs a look, such as stale data or a broken view';

CREATE TABLE variants (variant VARCHAR NOT NULL, settings JSON NOT NULL, run_id VARCHAR NOT NULL);
COMMENT ON TABLE variants IS 'Each what-if variant';
COMMENT ON COLUMN variants.settings IS 'How it differs from base, as analysis.key: value';

-- Results

CREATE TABLE days (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    status VARCHAR NOT NULL, reason VARCHAR, run_id VARCHAR NOT NULL, fingerprint VARCHAR
);
COMMENT ON TABLE days IS 'How far each analysis got on each delivery day';
COMMENT ON COLUMN days.status IS 'settled, planned (awaiting data), skipped (no plan) or failed';
COMMENT ON COLUMN days.reason IS 'Why it is not settled, and any fallback that was taken';
COMMENT ON COLUMN days.fingerprint IS 'Hash of the data, settings and code version behind it';

CREATE TABLE results (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, metric VARCHAR NOT NULL, value DOUBLE NOT NULL, unit VARCHAR NOT NULL
);
COMMENT ON TABLE results IS 'One figure per day, policy and metric';

CREATE TABLE profiles (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, variable VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL
);
COMMENT ON TABLE profiles IS 'What each policy planned or did in each interval';

CREATE TABLE details (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, item VARCHAR NOT NULL, quantity VARCHAR NOT NULL, value DOUBLE,
    unit VARCHAR NOT NULL
);
COMMENT ON TABLE details IS 'Daily figures about the parts of a result';
COMMENT ON COLUMN details.item IS 'The unit, provider, bus, group or session';
COMMENT ON COLUMN details.quantity IS 'What is measured';

CREATE TABLE solves (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, problem VARCHAR NOT NULL, status VARCHAR NOT NULL, gap DOUBLE,
    seconds DOUBLE NOT NULL
);
COMMENT ON TABLE solves IS 'How each large optimisation ended';
COMMENT ON COLUMN solves.problem IS 'Which of the problems of the policy';
COMMENT ON COLUMN solves.status IS 'optimal (within the gap asked for), inaccurate or time_limit';
COMMENT ON COLUMN solves.gap IS 'Proven relative distance to the optimum';
COMMENT ON COLUMN solves.seconds IS 'Time taken';

CREATE TABLE offers (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    from_price DOUBLE, quantity_mw DOUBLE NOT NULL
);
COMMENT ON TABLE offers IS 'The steps of each supply curve submitted at the gate';

CREATE TABLE issued_plans (
    zone VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL, policy VARCHAR NOT NULL,
    variable VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    from_price DOUBLE, value DOUBLE NOT NULL, issued_at TIMESTAMPTZ NOT NULL,
    before_gate BOOLEAN NOT NULL, run_id VARCHAR NOT NULL
);
COMMENT ON TABLE issued_plans IS 'Each plan as run issued it, never changed by later data';
COMMENT ON COLUMN issued_plans.variable IS 'A variable of profiles, or curve_mw for an offer step';
COMMENT ON COLUMN issued_plans.issued_at IS 'When the plan was made';
COMMENT ON COLUMN issued_plans.before_gate IS 'Whether bids were still open at that time';

-- Forecasts

CREATE TABLE forecasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    issued_at TIMESTAMPTZ NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    value DOUBLE NOT NULL, q05 DOUBLE, q25 DOUBLE, q50 DOUBLE, q75 DOUBLE, q95 DOUBLE,
    remark VARCHAR
);
COMMENT ON TABLE forecasts IS 'Day-ahead forecasts, made from what was published at the gate';

CREATE TABLE model_parameters (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL, value DOUBLE
);
COMMENT ON TABLE model_parameters IS 'Fitted parameters and diagnostics of each forecast';
COMMENT ON COLUMN model_parameters.parameter IS 'Name of the parameter or diagnostic';

CREATE TABLE internal.point_forecasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    minutes SMALLINT NOT NULL, points DOUBLE[] NOT NULL, remark VARCHAR NOT NULL,
    fingerprint VARCHAR
);
COMMENT ON TABLE internal.point_forecasts IS 'Every point forecast, warm-up days included';
COMMENT ON COLUMN internal.point_forecasts.points IS 'One value per interval of the day';
COMMENT ON COLUMN internal.point_forecasts.fingerprint IS 'Hash of the inputs behind it';

-- Nowcasts

CREATE TABLE nowcasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    horizon_minutes SMALLINT NOT NULL, issued_at TIMESTAMPTZ NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL, actual DOUBLE
);
COMMENT ON TABLE nowcasts IS 'Forecasts from minutes to hours ahead, issued at every step';
COMMENT ON COLUMN nowcasts.horizon_minutes IS 'From issued_at to the end of the interval';
COMMENT ON COLUMN nowcasts.issued_at IS 'The nowcast uses no interval that ends after this time';
COMMENT ON COLUMN nowcasts.actual IS 'What was measured; NULL in a gap';
