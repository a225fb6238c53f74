-- Format version 2, with a row in each table that lasts. Frozen at its release.
CREATE SCHEMA internal;
CREATE TABLE internal.day_assumptions("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE
    NOT NULL, analysis VARCHAR NOT NULL, assumption VARCHAR NOT NULL, illustrative BOOLEAN);
CREATE TABLE internal.issued_schedules("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, portfolio
    VARCHAR NOT NULL, issued_at TIMESTAMPTZ NOT NULL, schedule JSON NOT NULL, covers BOOLEAN NOT
    NULL);
CREATE TABLE internal.load_spans("zone" VARCHAR NOT NULL, series VARCHAR NOT NULL, starts BIGINT NOT
    NULL, ends BIGINT NOT NULL, issued BIGINT, load_id INTEGER NOT NULL);
CREATE TABLE internal.meta("key" VARCHAR NOT NULL, "value" VARCHAR NOT NULL);
CREATE TABLE internal.point_forecasts("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, series VARCHAR
    NOT NULL, model VARCHAR NOT NULL, "minutes" SMALLINT NOT NULL, points DOUBLE[] NOT NULL, remark
    VARCHAR NOT NULL, fingerprint VARCHAR, lacking VARCHAR[] NOT NULL, added_error DOUBLE NOT NULL);
CREATE TABLE internal.stale_marks("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT
    NULL, analysis VARCHAR NOT NULL, due BOOLEAN NOT NULL);
CREATE TABLE bids("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL, portfolio
    VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes" SMALLINT NOT
    NULL, market VARCHAR NOT NULL, mw DOUBLE NOT NULL, price DOUBLE);
CREATE TABLE data_issues("zone" VARCHAR NOT NULL, series VARCHAR NOT NULL, kind VARCHAR NOT NULL,
    first_ts TIMESTAMPTZ NOT NULL, last_ts TIMESTAMPTZ NOT NULL, intervals INTEGER NOT NULL, detail
    VARCHAR NOT NULL);
CREATE TABLE "days"("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL, analysis
    VARCHAR NOT NULL, status VARCHAR NOT NULL, reason VARCHAR, run_id VARCHAR NOT NULL, fingerprint
    VARCHAR, state JSON);
CREATE TABLE details("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL,
    analysis VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, item VARCHAR NOT NULL, quantity VARCHAR
    NOT NULL, "value" DOUBLE, unit VARCHAR NOT NULL);
CREATE TABLE dispatch("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL,
    portfolio VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes"
    SMALLINT NOT NULL, asset VARCHAR NOT NULL, mw DOUBLE NOT NULL, available_mw DOUBLE, stored_mwh
    DOUBLE);
CREATE TABLE forecasts("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, series VARCHAR NOT NULL, model
    VARCHAR NOT NULL, issued_at TIMESTAMPTZ NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes" SMALLINT
    NOT NULL, "value" DOUBLE NOT NULL, q05 DOUBLE, q25 DOUBLE, q50 DOUBLE, q75 DOUBLE, q95 DOUBLE,
    remark VARCHAR);
CREATE TABLE issued_bids("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, portfolio VARCHAR NOT NULL,
    "policy" VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes" SMALLINT NOT NULL, market VARCHAR
    NOT NULL, mw DOUBLE NOT NULL, price DOUBLE, issued_at TIMESTAMPTZ NOT NULL, before_gate BOOLEAN
    NOT NULL, run_id VARCHAR NOT NULL);
CREATE TABLE issued_observations("zone" VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ
    NOT NULL, "minutes" SMALLINT NOT NULL, "value" DOUBLE NOT NULL, issued_at TIMESTAMPTZ NOT NULL,
    load_id INTEGER NOT NULL);
CREATE TABLE issued_plans("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, analysis VARCHAR NOT NULL,
    "policy" VARCHAR NOT NULL, "variable" VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes"
    SMALLINT NOT NULL, from_price DOUBLE, "value" DOUBLE NOT NULL, issued_at TIMESTAMPTZ NOT NULL,
    before_gate BOOLEAN NOT NULL, run_id VARCHAR NOT NULL);
CREATE TABLE ledger("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL,
    portfolio VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes"
    SMALLINT NOT NULL, item VARCHAR NOT NULL, asset VARCHAR, mw DOUBLE NOT NULL, price DOUBLE NOT
    NULL, cash DOUBLE NOT NULL);
CREATE TABLE loads(load_id INTEGER NOT NULL, "zone" VARCHAR NOT NULL, "source" VARCHAR NOT NULL,
    layout VARCHAR, sha256 VARCHAR, request VARCHAR, licence VARCHAR, currency VARCHAR NOT NULL,
    series_names VARCHAR[], first_ts TIMESTAMPTZ, last_ts TIMESTAMPTZ, rows_read BIGINT NOT NULL,
    rows_new BIGINT NOT NULL, rows_revised BIGINT NOT NULL, remark VARCHAR, loaded_at TIMESTAMPTZ
    NOT NULL, run_id VARCHAR NOT NULL, withdrawn_at TIMESTAMPTZ, "options" JSON, headings VARCHAR[],
    digests VARCHAR[]);
CREATE TABLE metrics(analysis VARCHAR NOT NULL, metric VARCHAR NOT NULL, unit VARCHAR NOT NULL,
    "aggregate" VARCHAR NOT NULL, better VARCHAR, "position" INTEGER NOT NULL, description VARCHAR
    NOT NULL, "role" VARCHAR);
CREATE TABLE model_parameters("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, series VARCHAR NOT NULL,
    model VARCHAR NOT NULL, parameter VARCHAR NOT NULL, "value" DOUBLE);
CREATE TABLE nowcasts("zone" VARCHAR NOT NULL, "day" DATE NOT NULL, series VARCHAR NOT NULL, model
    VARCHAR NOT NULL, horizon_minutes SMALLINT NOT NULL, issued_at TIMESTAMPTZ NOT NULL, ts
    TIMESTAMPTZ NOT NULL, "minutes" SMALLINT NOT NULL, "value" DOUBLE NOT NULL, actual DOUBLE);
CREATE TABLE observations("zone" VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    "minutes" SMALLINT NOT NULL, "value" DOUBLE NOT NULL, load_id INTEGER NOT NULL);
CREATE TABLE offers("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL, analysis
    VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL, "minutes" SMALLINT NOT
    NULL, from_price DOUBLE, quantity_mw DOUBLE NOT NULL);
CREATE TABLE policies(analysis VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, "role" VARCHAR NOT NULL,
    "position" INTEGER NOT NULL, description VARCHAR NOT NULL);
CREATE TABLE portfolios("zone" VARCHAR NOT NULL, portfolio VARCHAR NOT NULL, description VARCHAR NOT
    NULL);
CREATE TABLE profiles("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL,
    analysis VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, "variable" VARCHAR NOT NULL, ts
    TIMESTAMPTZ NOT NULL, "minutes" SMALLINT NOT NULL, "value" DOUBLE NOT NULL);
CREATE TABLE results("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL,
    analysis VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, metric VARCHAR NOT NULL, "value" DOUBLE
    NOT NULL, unit VARCHAR NOT NULL);
CREATE TABLE revisions("zone" VARCHAR NOT NULL, series VARCHAR NOT NULL, ts TIMESTAMPTZ NOT NULL,
    load_id INTEGER NOT NULL, by_load_id INTEGER NOT NULL);
CREATE TABLE runs(run_id VARCHAR NOT NULL, command VARCHAR NOT NULL, status VARCHAR NOT NULL,
    started_at TIMESTAMPTZ NOT NULL, finished_at TIMESTAMPTZ, "version" VARCHAR NOT NULL, arguments
    JSON NOT NULL, settings JSON NOT NULL, days_computed INTEGER, failures VARCHAR[], warnings
    VARCHAR[]);
CREATE TABLE series_catalog(series VARCHAR NOT NULL, unit VARCHAR NOT NULL, description VARCHAR NOT
    NULL, published VARCHAR NOT NULL, delay_minutes INTEGER, is_forecast BOOLEAN);
CREATE TABLE solves("zone" VARCHAR NOT NULL, variant VARCHAR NOT NULL, "day" DATE NOT NULL, analysis
    VARCHAR NOT NULL, "policy" VARCHAR NOT NULL, problem VARCHAR NOT NULL, status VARCHAR NOT NULL,
    gap DOUBLE, "seconds" DOUBLE NOT NULL);
CREATE TABLE variables(analysis VARCHAR NOT NULL, "variable" VARCHAR NOT NULL, unit VARCHAR NOT
    NULL, "position" INTEGER NOT NULL, description VARCHAR NOT NULL);
CREATE TABLE variants(variant VARCHAR NOT NULL, settings JSON NOT NULL, run_id VARCHAR NOT NULL);
CREATE TABLE zones("zone" VARCHAR NOT NULL, timezone VARCHAR NOT NULL, currency VARCHAR NOT NULL,
    "inherit" VARCHAR, offshore_wind BOOLEAN NOT NULL, note VARCHAR, gate_closure TIME,
    gate_timezone VARCHAR, offshore_since DATE);
INSERT INTO internal.day_assumptions VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'Some days were computed before studies declared their assumptions. Backfill them again.', 'true');
INSERT INTO internal.day_assumptions VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'An assumption', 'true');
INSERT INTO internal.meta VALUES ('format', '2');
INSERT INTO internal.point_forecasts VALUES ('DK1', '2024-01-01', 'wind', 'ar', '60', '[9.0]', '', 'a-b', '[]', '0.0');
INSERT INTO main.bids VALUES ('DK1', 'base', '2024-01-01', 'north', 'simple', '2024-01-01 00:00:00+00', '60', 'day_ahead', '1.0', NULL);
INSERT INTO main.data_issues VALUES ('DK1', 'wind', 'spike', '2024-01-01 00:00:00+00', '2024-01-01 00:00:00+00', '1', 'a spike');
INSERT INTO main.days VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'settled', NULL, 'r', 'a-b', '{}');
INSERT INTO main.details VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'item', 'quantity', '1.0', 'MW');
INSERT INTO main.dispatch VALUES ('DK1', 'base', '2024-01-01', 'north', 'simple', '2024-01-01 00:00:00+00', '60', 'store', '1.0', NULL, '2.0');
INSERT INTO main.forecasts VALUES ('DK1', '2024-01-01', 'wind', 'ensemble', '2023-12-31 11:00:00+00', '2024-01-01 00:00:00+00', '60', '9.0', '5.0', '7.0', '9.0', '11.0', '13.0', NULL);
INSERT INTO main.issued_bids VALUES ('DK1', '2024-01-01', 'north', 'simple', '2024-01-01 00:00:00+00', '60', 'day_ahead', '1.0', NULL, '2023-12-31 06:00:00+00', 'true', 'r');
INSERT INTO main.issued_observations VALUES ('DK1', 'wind_forecast', '2024-01-01 00:00:00+00', '60', '9.0', '2023-12-31 06:00:00+00', '2');
INSERT INTO main.issued_plans VALUES ('DK1', '2024-01-01', 'wind_bidding', 'curtail', 'bid_mw', '2024-01-01 00:00:00+00', '60', NULL, '9.0', '2023-12-31 05:00:00+00', 'true', 'r');
INSERT INTO main.ledger VALUES ('DK1', 'base', '2024-01-01', 'north', 'simple', '2024-01-01 00:00:00+00', '60', 'day_ahead', NULL, '1.0', '50.0', '50.0');
INSERT INTO main.loads VALUES ('1', 'DK1', 'a.csv', 'table', 'aa', NULL, NULL, 'EUR', '[wind]', '2024-01-01 00:00:00+00', '2024-01-01 00:00:00+00', '1', '1', '0', NULL, '2024-01-01 00:00:00+00', 'r', NULL, NULL, NULL, NULL);
INSERT INTO main.loads VALUES ('2', 'DK1', 'b.csv', 'table', 'bb', NULL, NULL, 'EUR', '[wind]', '2024-01-01 00:00:00+00', '2024-01-01 00:00:00+00', '1', '0', '1', NULL, '2024-01-01 00:00:00+00', 'r', NULL, NULL, NULL, NULL);
INSERT INTO main.model_parameters VALUES ('DK1', '2024-01-01', 'wind', 'ar', 'phi_1', '0.9');
INSERT INTO main.nowcasts VALUES ('DK1', '2024-01-01', 'wind', 'persistence', '60', '2024-01-01 00:00:00+00', '2024-01-01 00:00:00+00', '60', '11.0', '12.0');
INSERT INTO main.observations VALUES ('DK1', 'wind', '2024-01-01 00:00:00+00', '60', '10.0', '1');
INSERT INTO main.observations VALUES ('DK1', 'wind', '2024-01-01 00:00:00+00', '60', '12.0', '2');
INSERT INTO main.offers VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', '2024-01-01 00:00:00+00', '60', NULL, '9.0');
INSERT INTO main.profiles VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'bid_mw', '2024-01-01 00:00:00+00', '60', '9.0');
INSERT INTO main.results VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'forecast', 'revenue', '100.0', 'EUR');
INSERT INTO main.results VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'revenue', '125.0', 'EUR');
INSERT INTO main.revisions VALUES ('DK1', 'wind', '2024-01-01 00:00:00+00', '1', '2');
INSERT INTO main.runs VALUES ('r', 'run', 'completed', '2024-01-01 00:00:00+00', '2024-01-01 00:00:00+00', '0.1.0', '{}', '{}', '1', '[]', '[]');
INSERT INTO main.solves VALUES ('DK1', 'base', '2024-01-01', 'wind_bidding', 'curtail', 'plan', 'optimal', '0.0', '1.0');
INSERT INTO main.variants VALUES ('big', '{"wind_bidding.capacity_mw": 100}', 'r');
INSERT INTO main.zones VALUES ('DK1', 'Europe/Copenhagen', 'EUR', NULL, 'true', '', '12:00:00', NULL, NULL);
