-- Market money apart from assumed money, and reliability beside cost.

ALTER TABLE metrics ADD COLUMN role VARCHAR;
COMMENT ON COLUMN metrics.role IS 'market (cash at observed prices), reliability, its target, or NULL';

ALTER TABLE internal.day_assumptions ADD COLUMN illustrative BOOLEAN;
COMMENT ON COLUMN internal.day_assumptions.illustrative IS 'Whether it is a default asset or cost curve';

INSERT INTO internal.day_assumptions
SELECT zone, variant, day, analysis,
       'Some days were computed before studies declared their assumptions. Backfill them again.', true
FROM days
WHERE status = 'settled' AND analysis IN (
    'wind_bidding', 'procurement', 'scheduling', 'coupling', 'wind_storage', 'tariff', 'ev_charging',
    'thermostats', 'reserve_sharing', 'reserve_dispatch', 'commitment', 'demand_response', 'auction'
);
