-- A warehouse of format version 1: its tables, and rows in each that holds data. Never edit it.

CREATE SCHEMA internal;
CREATE TABLE internal.meta (key VARCHAR NOT NULL, value VARCHAR NOT NULL);
CREATE TABLE zones (
    zone VARCHAR NOT NULL, timezone VARCHAR NOT NULL, currency VARCHAR NOT NULL,
    inherit VARCHAR, offshore_wind BOOLEAN NOT NULL, note VARCHAR
);
CREATE TABLE loads (
    load_id INTEGER NOT NULL, zone VARCHAR NOT NULL, source VARCHAR NOT NULL, layout VARCHAR,
    sha256 VARCHAR, request VARCHAR, licence VARCHAR, currency VARCHAR NOT NULL,
    series_names VARCHAR[], first_ts TIMESTAMPTZ, last_ts TIMESTAMPTZ, rows_read BIGINT NOT NULL,
    rows_new BIGINT NOT NULL, rows_revised BIGINT NOT NULL, remark VARCHAR,
    loaded_at TIMESTAMPTZ NOT NULL, run_id VARCHAR NOT NULL
);
CREATE TABLE observations (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL, load_id INTEGER NOT NULL
);
CREATE TABLE revisions (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    load_id INTEGER NOT NULL, by_load_id INTEGER NOT NULL
);
CREATE TABLE data_issues (
    zone VARCHAR NOT NULL, series VARCHAR NOT NULL, kind VARCHAR NOT NULL,
    first_ts TIMESTAMPTZ NOT NULL, last_ts TIMESTAMPTZ NOT NULL, intervals INTEGER NOT NULL,
    detail VARCHAR NOT NULL
);
CREATE TABLE series_catalog (
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, description VARCHAR NOT NULL,
    published VARCHAR NOT NULL
);
CREATE TABLE policies (
    analysis VARCHAR NOT NULL, policy VARCHAR NOT NULL, role VARCHAR NOT NULL,
    position INTEGER NOT NULL, description VARCHAR NOT NULL
);
CREATE TABLE metrics (
    analysis VARCHAR NOT NULL, metric VARCHAR NOT NULL, unit VARCHAR NOT NULL,
    aggregate VARCHAR NOT NULL, better VARCHAR, position INTEGER NOT NULL,
    description VARCHAR NOT NULL
);
CREATE TABLE variables (
    analysis VARCHAR NOT NULL, variable VARCHAR NOT NULL, unit VARCHAR NOT NULL,
    position INTEGER NOT NULL, description VARCHAR NOT NULL
);
CREATE TABLE runs (
    run_id VARCHAR NOT NULL, command VARCHAR NOT NULL, status VARCHAR NOT NULL,
    started_at TIMESTAMPTZ NOT NULL, finished_at TIMESTAMPTZ, version VARCHAR NOT NULL,
    arguments JSON NOT NULL, settings JSON NOT NULL, days_computed INTEGER, failures VARCHAR[],
    warnings VARCHAR[]
);
CREATE TABLE variants (variant VARCHAR NOT NULL, settings JSON NOT NULL, run_id VARCHAR NOT NULL);
CREATE TABLE days (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    status VARCHAR NOT NULL, reason VARCHAR, run_id VARCHAR NOT NULL, fingerprint VARCHAR
);
CREATE TABLE results (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, metric VARCHAR NOT NULL, value DOUBLE NOT NULL, unit VARCHAR NOT NULL
);
CREATE TABLE profiles (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, variable VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL
);
CREATE TABLE details (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, item VARCHAR NOT NULL, quantity VARCHAR NOT NULL, value DOUBLE,
    unit VARCHAR NOT NULL
);
CREATE TABLE solves (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, problem VARCHAR NOT NULL, status VARCHAR NOT NULL, gap DOUBLE,
    seconds DOUBLE NOT NULL
);
CREATE TABLE offers (
    zone VARCHAR NOT NULL, variant VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL,
    policy VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    from_price DOUBLE, quantity_mw DOUBLE NOT NULL
);
CREATE TABLE issued_plans (
    zone VARCHAR NOT NULL, day DATE NOT NULL, analysis VARCHAR NOT NULL, policy VARCHAR NOT NULL,
    variable VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    from_price DOUBLE, value DOUBLE NOT NULL, issued_at TIMESTAMPTZ NOT NULL,
    before_gate BOOLEAN NOT NULL, run_id VARCHAR NOT NULL
);
CREATE TABLE forecasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    issued_at TIMESTAMPTZ NOT NULL, ts TIMESTAMPTZ NOT NULL, minutes SMALLINT NOT NULL,
    value DOUBLE NOT NULL, q05 DOUBLE, q25 DOUBLE, q50 DOUBLE, q75 DOUBLE, q95 DOUBLE,
    remark VARCHAR
);
CREATE TABLE model_parameters (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL, value DOUBLE
);
CREATE TABLE internal.point_forecasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    minutes SMALLINT NOT NULL, points DOUBLE[] NOT NULL, remark VARCHAR NOT NULL,
    fingerprint VARCHAR
);
CREATE TABLE nowcasts (
    zone VARCHAR NOT NULL, day DATE NOT NULL, series VARCHAR NOT NULL, model VARCHAR NOT NULL,
    horizon_minutes SMALLINT NOT NULL, issued_at TIMESTAMPTZ NOT NULL, ts TIMESTAMPTZ NOT NULL,
    minutes SMALLINT NOT NULL, value DOUBLE NOT NULL, actual DOUBLE
);

INSERT INTO internal.meta VALUES ('format', '1');
INSERT INTO zones VALUES ('DK1', 'Europe/Copenhagen', 'EUR', NULL, true, '');
INSERT INTO loads VALUES
    (1, 'DK1', 'a.csv', 'table', 'aa', NULL, NULL, 'EUR', ['wind'], '2024-01-01 00:00:00Z', '2024-01-01 00:00:00Z', 1, 1, 0, NULL, '2024-01-01 00:00:00Z', 'r'),
    (2, 'DK1', 'b.csv', 'table', 'bb', NULL, NULL, 'EUR', ['wind'], '2024-01-01 00:00:00Z', '2024-01-01 00:00:00Z', 1, 0, 1, NULL, '2024-01-01 00:00:00Z', 'r');
INSERT INTO observations VALUES ('DK1', 'wind', '2024-01-01 00:00:00Z', 60, 10, 1), ('DK1', 'wind', '2024-01-01 00:00:00Z', 60, 12, 2);
INSERT INTO revisions VALUES ('DK1', 'wind', '2024-01-01 00:00:00Z', 1, 2);
INSERT INTO data_issues VALUES ('DK1', 'wind', 'spike', '2024-01-01 00:00:00Z', '2024-01-01 00:00:00Z', 1, 'a spike');
INSERT INTO runs VALUES ('r', 'run', 'completed', '2024-01-01 00:00:00Z', '2024-01-01 00:00:00Z', '0.1.0', '{}', '{}', 1, [], []);
INSERT INTO variants VALUES ('big', '{"wind_bidding.capacity_mw": 100}', 'r');
INSERT INTO days VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'settled', NULL, 'r', 'a-b');
INSERT INTO results VALUES
    ('DK1', 'base', '2024-01-01', 'wind_bidding', 'forecast', 'revenue', 100, 'EUR'),
    ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'revenue', 125, 'EUR');
INSERT INTO profiles VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'bid_mw', '2024-01-01 00:00:00Z', 60, 9);
INSERT INTO details VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'item', 'quantity', 1, 'MW');
INSERT INTO solves VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'plan', 'optimal', 0, 1);
INSERT INTO offers VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', '2024-01-01 00:00:00Z', 60, NULL, 9);
INSERT INTO issued_plans VALUES
    ('DK1', '2024-01-01', 'wind_bidding', 'curtail', 'bid_mw', '2024-01-01 00:00:00Z', 60, NULL, 9, '2023-12-31 05:00:00Z', true, 'r');
INSERT INTO forecasts VALUES
    ('DK1', '2024-01-01', 'wind', 'ensemble', '2023-12-31 11:00:00Z', '2024-01-01 00:00:00Z', 60, 9, 5, 7, 9, 11, 13, NULL);
INSERT INTO model_parameters VALUES ('DK1', '2024-01-01', 'wind', 'ar', 'phi_1', 0.9);
INSERT INTO internal.point_forecasts VALUES ('DK1', '2024-01-01', 'wind', 'ar', 60, [9], '', 'a-b');
INSERT INTO nowcasts VALUES ('DK1', '2024-01-01', 'wind', 'persistence', 60, '2024-01-01 00:00:00Z', '2024-01-01 00:00:00Z', 60, 11, 12);
