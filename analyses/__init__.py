"""One module or package per analysis. Each plans a day at its gate, then settles it."""
