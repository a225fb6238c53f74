"""Make a helper process end with the process that started it, even when that one is killed."""

import os
import signal
import threading
import time


def exit_with_parent(parent: int) -> None:
    """Watch `parent` from a thread. Ctrl-C is left to the parent, which decides what to stop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # Windows keeps reporting the first parent, and a launcher may stand between the two.
    if os.name != "nt":
        threading.Thread(target=watch, daemon=True).start()
