"""The only code that opens DuckDB: store, migrate, publish and query."""
