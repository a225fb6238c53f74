-- title: {so_far} over {baseline} so far
-- kind: line
-- y: {unit}
-- note: In {metric}; positive is better. Click a greyed name to draw it.
SELECT day AS x,
       CASE aggregate WHEN 'sum' THEN sum(gain) OVER so_far WHEN 'mean' THEN avg(gain) OVER so_far
            ELSE (max(value) OVER so_far - max(baseline_value) OVER so_far)
                 * CASE better WHEN 'lower' THEN -1 ELSE 1 END END AS y,
       policy AS trace,
       -- A loss that would flatten the other lines is drawn once its name is clicked.
       sum(gain) OVER (PARTITION BY policy)
           < -2 * sum(perfect_gain) OVER (PARTITION BY policy) AS hidden
FROM daily_gains JOIN (SELECT analysis, metric, aggregate, better FROM metrics) USING (analysis, metric)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND role = 'policy'
WINDOW so_far AS (PARTITION BY policy ORDER BY day)
ORDER BY position, day
