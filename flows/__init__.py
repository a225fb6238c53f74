"""Prefect flows. They only wire tasks."""

from .. import runtime as runtime  # It sets what Prefect reads when it is imported.
