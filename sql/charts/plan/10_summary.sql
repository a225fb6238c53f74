-- title: What the leading policy of each analysis advises
-- kind: table
-- note: The leader is the policy with the highest gain so far. Every policy's plan, step by step, is in the table profiles.
WITH leaders AS (
    SELECT analysis, first(policy ORDER BY gain DESC NULLS LAST, position) AS policy
    FROM policies
    LEFT JOIN (FROM scoreboard WHERE zone = $zone AND variant = $variant) USING (analysis, policy)
    SEMI JOIN (FROM profiles WHERE zone = $zone AND variant = $variant AND day = $day)
        USING (analysis, policy)
    WHERE policies.role <> 'perfect'
    GROUP BY analysis
)
SELECT analysis, policy, variable, min(value) AS lowest, avg(value) AS mean, max(value) AS highest
FROM profiles SEMI JOIN leaders USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND day = $day
GROUP BY analysis, policy, variable
ORDER BY analysis, variable
