-- Gaps and suspect values (flagged and kept; the table data_issues has them all)
SELECT zone, series, kind, count(*) AS findings, sum(intervals)::BIGINT AS intervals,
       max(first_ts) AS latest, arg_max(detail, first_ts) AS latest_detail
FROM data_issues
GROUP BY zone, series, kind
ORDER BY kind <> 'stale', zone, series, kind
