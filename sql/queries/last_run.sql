FROM runs WHERE command IN ('run', 'backfill', 'sweep', 'fetch') ORDER BY started_at DESC LIMIT 1
