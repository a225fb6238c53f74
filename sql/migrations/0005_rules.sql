ALTER TABLE zones ADD COLUMN gate_timezone VARCHAR;
ALTER TABLE zones ADD COLUMN offshore_since DATE;
COMMENT ON COLUMN zones.gate_timezone IS 'The clock of gate_closure, if it is not that of the days';
COMMENT ON COLUMN zones.offshore_since IS 'The day before which wind is wind_onshore alone';
