CREATE VIEW portfolio_summary AS
WITH daily AS (
    SELECT results.zone, variant, portfolio, policy, day,
           any_value(value) FILTER (metric = 'profit') AS profit,
           any_value(value) FILTER (metric = 'day_ahead') AS day_ahead,
           any_value(value) FILTER (metric = 'imbalance') AS imbalance,
           any_value(value) FILTER (metric = 'reserves') AS reserves,
           any_value(value) FILTER (metric = 'subsidy') AS subsidy,
           any_value(value) FILTER (metric = 'costs') AS costs,
           any_value(value) FILTER (metric = 'cycles') AS cycles,
           any_value(value) FILTER (metric = 'capacity_mw') AS capacity_mw
    FROM results JOIN portfolios ON portfolio = analysis AND portfolios.zone = results.zone
    GROUP BY results.zone, variant, portfolio, policy, day
),
compared AS (
    SELECT *, any_value(profit) FILTER (policy = 'simple') OVER peers AS simple,
           any_value(profit) FILTER (policy = 'perfect') OVER peers AS perfect
    FROM daily
    WINDOW peers AS (PARTITION BY zone, variant, portfolio, day)
)
SELECT zone, variant, portfolio, policy, fsum(profit) AS profit, currency,
       365 * fsum(profit) / nullif(fsum(capacity_mw), 0) AS profit_per_mw_year,
       fsum(profit - simple) AS gain,
       CASE WHEN fsum(perfect) > 0 THEN 100 * fsum(profit) / fsum(perfect) END AS percent_of_perfect,
       fsum(day_ahead) AS day_ahead, fsum(imbalance) AS imbalance, fsum(reserves) AS reserves,
       fsum(subsidy) AS subsidy, fsum(costs) AS costs, fsum(cycles) AS cycles,
       nullif(avg(capacity_mw), 0) AS capacity_mw,
       count(*) AS days, min(day) AS first_day, max(day) AS last_day
FROM compared JOIN zones USING (zone)
GROUP BY zone, variant, portfolio, policy, currency
ORDER BY zone, portfolio, variant <> 'base', variant,
         CASE policy WHEN 'simple' THEN 0 WHEN 'optimised' THEN 1 WHEN 'perfect' THEN 3 WHEN 'issued' THEN 4 ELSE 2 END,
         policy;
COMMENT ON VIEW portfolio_summary IS 'What each policy of a portfolio earned over its settled days';
COMMENT ON COLUMN portfolio_summary.profit IS 'The sum of the ledger';
COMMENT ON COLUMN portfolio_summary.profit_per_mw_year IS 'Profit over capacity_mw, scaled to 365 days';
COMMENT ON COLUMN portfolio_summary.gain IS 'Profit less that of simple on the same days';
COMMENT ON COLUMN portfolio_summary.percent_of_perfect IS 'Of the profit of perfect on the same days, where that is positive';
COMMENT ON COLUMN portfolio_summary.day_ahead IS 'Cash from the day-ahead market';
COMMENT ON COLUMN portfolio_summary.imbalance IS 'Cash from imbalances';
COMMENT ON COLUMN portfolio_summary.reserves IS 'Cash from reserve capacity';
COMMENT ON COLUMN portfolio_summary.subsidy IS 'Subsidies earned';
COMMENT ON COLUMN portfolio_summary.costs IS 'Wear, fees, tariff, peak charge and unserved load, as cash';
COMMENT ON COLUMN portfolio_summary.cycles IS 'Energy taken out of store, over the size of the batteries';
COMMENT ON COLUMN portfolio_summary.capacity_mw IS 'Rated power of its plants, batteries and flexible loads; NULL if one is unknown';

CREATE VIEW track_record AS
WITH nights AS (
    SELECT DISTINCT zone, day, portfolio, policy, issued_at, NOT before_gate AS replayed
    FROM issued_bids
    QUALIFY issued_at = max(issued_at) OVER (PARTITION BY zone, day, portfolio)
),
profits AS (
    SELECT zone, day, analysis AS portfolio, policy, value FROM results
    WHERE variant = 'base' AND metric = 'profit'
)
SELECT zone, portfolio, day, nights.policy, issued_at, replayed,
       any_value(value) FILTER (profits.policy = 'issued') AS issued,
       any_value(value) FILTER (profits.policy = nights.policy) AS backtest,
       any_value(value) FILTER (profits.policy = 'simple') AS simple,
       any_value(value) FILTER (profits.policy = 'perfect') AS perfect
FROM nights LEFT JOIN profits USING (zone, day, portfolio)
GROUP BY zone, portfolio, day, nights.policy, issued_at, replayed
ORDER BY zone, portfolio, day;
COMMENT ON VIEW track_record IS 'What the issued bids earned, beside the backtest of the same day';
COMMENT ON COLUMN track_record.policy IS 'The policy whose bids were issued';
COMMENT ON COLUMN track_record.issued_at IS 'When the bids were written';
COMMENT ON COLUMN track_record.replayed IS 'Whether that was after the gate, too late to be sent';
COMMENT ON COLUMN track_record.issued IS 'Their profit; NULL until the day is settled';
COMMENT ON COLUMN track_record.backtest IS 'The profit of that policy on the data as it now stands';
COMMENT ON COLUMN track_record.simple IS 'The profit of simple';
COMMENT ON COLUMN track_record.perfect IS 'The profit of perfect';
