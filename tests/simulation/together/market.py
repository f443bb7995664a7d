"""Every market in one venue. They open in any order, and their streams take turns."""

from importlib import import_module

from gatebook.domain.quantities import DAY, HOUR
from gatebook.domain.shared.cycles import CycleClosed, CycleOpened
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.runs import RunFinished, RunStarted, StatementIssued
from gatebook.domain.venue import MARKETS
from gatebook.engine.founding import OPERATOR
from tests.simulation.dice import Dice

FIRST_DAYS = ((2027, 8, 2), (2027, 8, 23))
JUMPS = (HOUR, DAY, 10 * DAY)
OPEN_AT_FIRST = ()

_MARKETS = {name: import_module(f"tests.simulation.{name}.market") for name in MARKETS}


class Commands:
    def __init__(self, seed, look):
        self._random, self._look = Dice(f"together {seed}"), look
        self._streams = {name: each.Commands(seed, look) for name, each in _MARKETS.items()}

    def beside(self, log_path):
        for stream in self._streams.values():
            if hasattr(stream, "beside"):
                stream.beside(log_path)

    def opening(self):
        for name in self._random.sample(list(MARKETS), len(MARKETS)):
            yield from ((OPERATOR, command) for command in MARKETS[name].opening)
            yield from self._streams[name].opening()

    def __iter__(self):
        """Five streams would hurry the one clock past each other's gates, so it is held back."""
        random, streams = self._random, [iter(each) for each in self._streams.values()]
        while True:
            stream = random.choice(streams)
            for _ in range(random.choice((1, 5, 40))):
                user, command = next(stream)
                if type(command) is AdvanceClock:
                    command = AdvanceClock(min(command.to, self._look().core.now + DAY))
                yield user, command


class Checker:
    """Each market's own checker, told nothing of the other markets' runs and cycles."""

    def __init__(self):
        self._checkers = {name: each.Checker() for name, each in _MARKETS.items()}
        self._market_of_run = {}
        kinds = (kind for each in self._checkers.values() for kind in each.handlers)
        self.handlers = dict.fromkeys(kinds, self._pass_on)

    def _pass_on(self, event, entry):
        market = self._market_of(event)
        for name, checker in self._checkers.items():
            if market in (None, name) and type(event) in checker.handlers:
                checker.handlers[type(event)](event, entry)

    def _market_of(self, event):
        match event:
            case RunStarted():
                self._market_of_run[event.run.id] = event.run.market
                return event.run.market
            case RunFinished():
                return self._market_of_run[event.run]
            case CycleOpened():
                return event.cycle.market
            case StatementIssued() | CycleClosed():
                return event.market
        return None

    def end_of(self, entry):
        for checker in self._checkers.values():
            checker.end_of(entry)

    def compare(self, state):
        for checker in self._checkers.values():
            checker.compare(state)

    def compare_views(self, rows):
        for checker in self._checkers.values():
            checker.compare_views(rows)
