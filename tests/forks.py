"""Real `gatebook` processes, forked from one that has loaded the code. Each saves a second."""

import multiprocessing
import os
import signal
import subprocess
import sys

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [f"gatebook.adapters.{each}" for each in ("cli.main", "wiring", "http.app", "nats.worker")]
)


class Forked:
    """As much of `subprocess.Popen` as the tests use. Standard error is added to a file."""

    def __init__(self, arguments, errors_file):
        given = (list(map(str, arguments)), errors_file, dict(os.environ))
        self._process = _CONTEXT.Process(target=_run, args=given)
        self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired("gatebook", timeout)
        return self.returncode

    def send_signal(self, how):
        if self.returncode is None:
            os.kill(self.pid, how)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _run(arguments, errors_file, environment):
    from gatebook.adapters.cli.main import main

    os.environ.clear()
    os.environ.update(environment)
    os.dup2(os.open(errors_file, os.O_WRONLY | os.O_APPEND), sys.stderr.fileno())
    sys.argv = ["gatebook", *arguments]
    main()
