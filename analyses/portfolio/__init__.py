"""A user's own assets behind one connection: bid, dispatched step by step, and settled."""
