"""Tell people what went wrong in the night."""

import os
import tomllib
from pathlib import Path

from ..market.errors import InputError
from ..market.project import Project, read_text

_MOST_LINES = 20


def post(project: Path, failures: list[str], warnings: list[str]) -> list[str]:
    """Post to the webhook, if there is one and anything to say. Returns its own failure."""
    try:
        # Read by itself, so that a mistake elsewhere in the settings is reported too.
        text = read_text(Project(project).config)
        address = str(tomllib.loads(text)["run"]["webhook_url"])
    except (InputError, ValueError, KeyError, TypeError):
        address = None
    address = os.environ.get("NIGHTWIND_WEBHOOK_URL") or address
    if not address or not (failures or warnings):
        return []
    import httpx

    status = "failed" if failures else "warning"
    lines = [f"Nightwind, {project.name}: {status}", *(failures + warnings)[:_MOST_LINES]]
    body = {"text": "\n".join(lines), "project": project.name, "status": status}
    body |= {"failures": failures[:100], "warnings": warnings[:100]}
    # The address is a secret, so no message repeats it.
    try:
        response = httpx.post(address.strip(), json=body, timeout=20)
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        return [f"The webhook could not be reached ({type(error).__name__})."]
    return [] if response.is_success else [f"The webhook answered {response.status_code}."]
