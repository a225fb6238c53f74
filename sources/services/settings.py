"""The `[fetch]` section."""

from ...market.settings import Settings


class FetchSettings(Settings):
    pass
