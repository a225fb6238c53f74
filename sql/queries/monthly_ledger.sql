WITH own AS (
    SELECT portfolio, policy, strftime(day, '%Y-%m') AS month, day, item, asset, fsum(cash) AS cash
    FROM ledger WHERE zone = $zone AND variant = $variant AND day BETWEEN $first AND $last
    GROUP BY portfolio, policy, day, item, asset
),
months AS (
    SELECT portfolio, policy, month, count(DISTINCT day) AS days FROM own GROUP BY portfolio, policy, month
)
SELECT portfolio, policy, month, days, item, asset, fsum(cash) AS cash
FROM own JOIN months USING (portfolio, policy, month)
GROUP BY portfolio, policy, month, days, item, asset
ORDER BY portfolio, policy, month, item, asset
