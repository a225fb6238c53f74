"""What a layout declares, and the reader that turns a table into series by it."""

from .declaration import Clock, Layout, Value

__all__ = ["Clock", "Layout", "Value"]
