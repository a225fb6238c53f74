-- title: The day's ledger
-- kind: pivot
-- note: In currency.
SELECT coalesce(item, 'profit') AS item, policy AS trace, round(fsum(cash))::BIGINT AS y
FROM ledger JOIN (FROM policies WHERE analysis = $analysis) AS ranked USING (policy)
WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day = $day
GROUP BY GROUPING SETS ((position, policy, ledger.item), (position, policy))
ORDER BY ledger.item IS NULL, ledger.item <> 'day_ahead', ledger.item <> 'imbalance', 1, position
