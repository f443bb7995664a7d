"""Real `gatebook` processes, forked from one that has loaded the code. Each saves a second."""

import multiprocessing
import os
import signal
import subprocess
import sys
from contextlib import chdir
from functools import cache
from multiprocessing import forkserver
from pathlib import Path
from tempfile import TemporaryDirectory

_CONTEXT = multiprocessing.get_context("forkserver")


@cache
def _start_the_server():
    _CONTEXT.set_forkserver_preload(["tests.preloaded"])
    with chdir(Path(__file__).parents[1]):
        forkserver.ensure_running()


class Forked:
    """As much of `subprocess.Popen` as the tests use. Its output is added to files."""

    def __init__(self, arguments, errors_file, output_file=os.devnull):
        given = (list(map(str, arguments)), errors_file, output_file, dict(os.environ))
        _start_the_server()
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


def run(*arguments):
    """Like `subprocess.run`, with the output captured as text."""
    with TemporaryDirectory() as folder:
        errors, output = Path(folder, "errors"), Path(folder, "output")
        process = Forked(arguments, errors, output)
        try:
            status = process.wait(300)
        finally:
            process.kill()
        printed = output.read_text(), errors.read_text()
    return subprocess.CompletedProcess(arguments, status, *printed)


def _run(arguments, errors_file, output_file, environment):
    from gatebook.adapters.cli.main import main

    os.environ.clear()
    os.environ.update(environment)
    for file, stream in ((errors_file, sys.stderr), (output_file, sys.stdout)):
        os.dup2(os.open(file, os.O_WRONLY | os.O_APPEND | os.O_CREAT), stream.fileno())
    sys.argv = ["gatebook", *arguments]
    main()
