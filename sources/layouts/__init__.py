"""The layouts of operators' files, each a declaration over the one reader in `core`."""
