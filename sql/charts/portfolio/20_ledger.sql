-- title: The ledger by item
-- kind: pivot
-- note: In currency, positive when received. The bids that were issued are in the track record.
SELECT coalesce(item || coalesce(' (' || asset || ')', ''), 'profit') AS item, policy AS trace,
       round(fsum(cash))::BIGINT AS y
FROM ledger JOIN (FROM policies WHERE analysis = $analysis) AS ranked USING (policy)
SEMI JOIN (FROM daily_gains WHERE analysis = $analysis) USING (zone, variant, day, policy)
WHERE zone = $zone AND variant = $variant AND portfolio = $analysis AND day BETWEEN $first AND $last
GROUP BY GROUPING SETS ((position, policy, ledger.item, asset), (position, policy))
ORDER BY ledger.item IS NULL, ledger.item <> 'day_ahead', ledger.item <> 'imbalance', 1, position
