-- title: Net load inside the reserve held by symmetric
-- kind: band
-- y: MW
WITH steps AS (
    PIVOT (
        SELECT policy, ts, variable, value FROM profiles
        WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
    ) ON variable IN ('bulk_mw', 'reserve_up_mw', 'reserve_down_mw', 'net_load_mw') USING first(value)
)
SELECT ts AS x, bulk_mw AS y, policy AS trace,
       bulk_mw - reserve_down_mw AS low, bulk_mw + reserve_up_mw AS high
FROM steps WHERE policy = 'symmetric'
UNION ALL
SELECT ts, net_load_mw, 'actual', NULL, NULL FROM steps WHERE policy = 'symmetric' AND net_load_mw NOTNULL
ORDER BY trace DESC, x
