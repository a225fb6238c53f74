-- title: What each asset did
-- kind: step
-- y: MW to the grid
WITH own AS (
    FROM dispatch
    WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day AND policy = $policy
)
SELECT ts AS x, available_mw AS y, asset || ', available' AS trace FROM own WHERE available_mw IS NOT NULL
UNION ALL
SELECT ts, mw, asset FROM own
ORDER BY trace DESC, x
