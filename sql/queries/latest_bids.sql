-- A portfolio's last issue of bids in the period, by market.
WITH sent AS (
    FROM issued_bids WHERE zone = $zone AND portfolio = $analysis AND day BETWEEN $first AND $last
    QUALIFY rank() OVER (ORDER BY day DESC, issued_at DESC) = 1
),
steps AS (
    SELECT day, policy, before_gate, market, minutes / 60 AS hours, sum(mw) AS mw,
           bool_or(price IS NOT NULL) AS limited
    FROM sent GROUP BY day, policy, before_gate, market, ts, minutes
)
SELECT day, policy, before_gate, market, sum(greatest(mw, 0) * hours) AS sold_mwh,
       sum(greatest(-mw, 0) * hours) AS bought_mwh, max(mw) AS most_mw, bool_or(limited) AS limited
FROM steps
GROUP BY day, policy, before_gate, market
ORDER BY market <> 'day_ahead', market
