-- title: What sellers learned to bid
-- kind: bar
-- x: Bid, in steps from cost to the cap
-- y: Share of capacity (%)
SELECT split_part(item, ' ', 2)::INT AS x, 100 * avg(value) AS y, policy AS trace
FROM details JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND quantity = 'capacity_share'
GROUP BY x, policy, position
ORDER BY position, x
