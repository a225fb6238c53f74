-- Data
FROM coverage
