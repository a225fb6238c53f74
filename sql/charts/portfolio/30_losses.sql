-- title: What was lost against perfect foresight
-- kind: table
-- note: In currency; a negative loss is a gain. Output errors cost each imbalance times the day-ahead
-- note: price less its own price. The rest is mostly errors in the forecast prices of energy and
-- note: reserve. It also holds rounding to lots, curtailment, what batteries gave up to cover
-- note: imbalances, and any difference in the energy left in store.
WITH own AS (
    FROM ledger SEMI JOIN (FROM daily_gains WHERE analysis = $analysis) USING (zone, variant, day, policy)
    WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day BETWEEN $first AND $last
),
errors AS (
    SELECT policy, fsum(off.mw * off.minutes / 60 * (sold.price - off.price)) AS lost
    FROM (FROM own WHERE item = 'imbalance') AS off
    JOIN (FROM own WHERE item = 'day_ahead') AS sold USING (policy, ts)
    GROUP BY policy
),
daily AS (SELECT policy, day, fsum(cash) AS profit FROM own GROUP BY policy, day),
gaps AS (
    SELECT daily.policy, fsum(best.profit - daily.profit) AS gap
    FROM daily JOIN (FROM daily WHERE policy = 'perfect') AS best USING (day)
    WHERE daily.policy <> 'perfect'
    GROUP BY daily.policy
)
SELECT policy, round(gap)::BIGINT AS "short of perfect",
       round(coalesce(lost, 0))::BIGINT AS "output errors",
       (round(gap) - round(coalesce(lost, 0)))::BIGINT AS "price errors and the rest"
FROM gaps LEFT JOIN errors USING (policy)
ORDER BY policy <> 'simple', policy <> 'optimised', policy
