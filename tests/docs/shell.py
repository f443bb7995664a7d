"""Runs the manual's `gatebook` commands in this process, as a reader's shell would."""

import asyncio
import re
import shlex
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, chdir, contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from msgspec.structs import replace

from gatebook.adapters.cli.main import build_app
from gatebook.adapters.cli.views import caught_up
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.settings import Settings
from gatebook.adapters.wiring import serving
from tests.docs.pages import BLOCKS, ROOT

LINE = re.compile(r"^(.+?)(?: <<'END'\n((?s:.*?))^END| >> (\S+))?$", re.MULTILINE)


class Line(NamedTuple):
    words: list[str]
    given: str
    """Its standard input."""
    kept_in: str
    """The file to which its output is added."""


def lines_of(block):
    found = LINE.findall(block.text.replace("\\\n", " "))
    return [Line(shlex.split(words, comments=True), *rest) for words, *rest in found]


def parsed(arguments):
    """The command's name and options. Arguments that it would refuse fail the test."""
    function, bound, _ = build_app().parse_args(arguments, exit_on_error=False)
    bound.apply_defaults()
    return function.__name__, bound.arguments


def run_imports_of(page, venue, command_line):
    """Runs the page's block of imports as it is written, where `venue` is this served one."""
    (block,) = (each for each in BLOCKS if each.page == page and "gatebook import" in each.text)
    with TemporaryDirectory() as folder, chdir(folder):
        Path("examples").symlink_to(ROOT / "examples")
        Path("venue").symlink_to(venue.path)
        for words, _, _ in lines_of(block):
            assert words[0] == "gatebook"
            result = command_line(*words[1:])
            assert result.status == 0, f"{shlex.join(words)}\n{result.err}{result.out}"


class Shell(ExitStack):
    """`play(market, path)` stands in for a demo, and `run(line)` runs any other command."""

    def __init__(self, play, run):
        super().__init__()
        self.play, self.run = play, run
        self.served = set()

    def enter(self, line, market):
        assert line.words[0] == "gatebook", "Run this in a test, or list it in CANNOT_RUN."
        name, options = parsed(line.words[1:])
        if name == "demo":
            self.play(options["market"], options["directory"])
            return
        access = options.get("access")
        path = access.directory if access else options.get("directory")
        if path == Path("venue") and name != "init" and not path.exists():
            self.play(market, path)
        if access or name == "serve":
            self.serve(VenueDirectory.existing(path))
        if name != "serve":
            result = self.run(line)
            assert result.status == 0, f"{shlex.join(line.words)}\n{result.err}{result.out}"
            if line.kept_in:
                with Path(line.kept_in).open("a") as file:
                    file.write(result.out)

    def serve(self, venue):
        """On a free port, as a demo's copies share theirs. The views catch up each time."""
        if venue.path not in self.served:
            self.served.add(venue.path)
            settings = replace(Settings.load(venue), nats_port=free_port())
            settings.save(venue)
            self.enter_context(_serving_in_a_thread(venue, settings))
        with caught_up(venue):
            pass


@contextmanager
def _serving_in_a_thread(venue, settings):
    started, finished = Future(), Future()

    async def serve():
        async with serving(venue, settings, workers=0, projector=False, progress=_unseen):
            started.set_result(None)
            await asyncio.wrap_future(finished)

    with ThreadPoolExecutor() as threads:
        engine = threads.submit(asyncio.run, serve())
        try:
            wait([started, engine], return_when=FIRST_COMPLETED)
            yield
        finally:
            finished.set_result(None)
            engine.result()


def _unseen(what, total):
    return nullcontext(lambda done: None)
