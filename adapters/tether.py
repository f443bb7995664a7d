"""Runs a command until standard input closes, as it does when the parent dies, however it dies."""

import os
import signal
import subprocess
import sys
import threading

GRACE_SECONDS = 5


def main(command: list[str]) -> None:
    if sys.platform != "win32":
        # Ctrl-C is for the parent, which stops its children in the right order. A new session would
        # do as well, but Linux shares the processor equally among sessions, however nice they are.
        os.setpgid(0, 0)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def stop_at_end_of_input() -> None:
        while os.read(0, 1):
            pass
        child.terminate()
        try:
            child.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()

    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    threading.Thread(target=stop_at_end_of_input, daemon=True).start()
    sys.exit(child.wait() and 1)


if __name__ == "__main__":
    main(sys.argv[1:])
