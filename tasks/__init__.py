"""Prefect tasks. Each is given all that it reads, and may be run again."""

from .. import runtime as runtime  # It sets what Prefect reads when it is imported.
