-- title: Profit by month and market
-- kind: stack
-- y: currency
WITH cash AS (
    SELECT day, item, fsum(cash) AS cash FROM ledger
    SEMI JOIN (FROM daily_gains WHERE analysis = $analysis) USING (zone, variant, day, policy)
    WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day BETWEEN $first AND $last
      AND policy = $policy
    GROUP BY day, item
),
months AS (
    SELECT last_day(day) AS month, count(DISTINCT day) AS days FROM cash GROUP BY month
)
SELECT strftime(month, '%b %Y')
           || CASE WHEN days < day(month) THEN ' (' || days || ' d)' ELSE '' END AS x,
       coalesce(fsum(cash) FILTER (last_day(day) = month), 0) AS y,
       CASE WHEN item = 'day_ahead' THEN 'day-ahead'
            WHEN item IN ('wear', 'fee', 'import_tariff', 'peak_charge', 'unserved') THEN 'costs'
            ELSE item END AS trace
FROM months, cash
GROUP BY month, days, trace
ORDER BY trace <> 'day-ahead', trace <> 'imbalance', trace = 'costs', trace, month
