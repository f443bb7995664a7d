"""One seed's life of a venue: who sends what and when, and what the clock does meanwhile."""

from collections import Counter
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from gatebook.domain.curtailment.trading import posting, results, verification
from gatebook.domain.dassa import closing as closing_gates
from gatebook.domain.messages import tag_of
from gatebook.domain.quantities import DAY, HOUR, MINUTE, SECOND
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.venue import COMMANDS
from tests.simulation.accounts import Accounts
from tests.simulation.back_office import back_office
from tests.simulation.dice import Dice
from tests.simulation.history import History
from tests.simulation.machine import Machine, RestartedError

MARKETS = (
    "dassa",
    "capacity",
    "star",
    "flex",
    "curtailment",
)
"""Each has a folder here, and is simulated in a venue of its own. See docs/simulation.md."""
TOGETHER = "together"
"""Stands for all of them in one venue."""

COMMANDS_A_SEED = 5000
PROJECTED_SEEDS = 20
"""The projector is slower than all the rest, so it follows only the seeds that this divides."""

_SMALL_INSTALMENTS = (
    (closing_gates, "CANCELLATIONS_AN_ENTRY", 1),
    (posting, "CONTRACTS_AN_ENTRY", 3),
    (results, "TRADES_AN_ENTRY", 1),
    (verification, "TRADES_AN_ENTRY", 1),
)
"""Books and lists here are small, so each of these tasks would otherwise fit in one entry."""


class SimulationError(Exception):
    pass


def commands_of(market):
    """The tags of the commands that its venue knows: its own, and those of no market."""
    return [tag for tag in COMMANDS if market == TOGETHER or tag.rpartition(".")[0] in ("", market)]


def record(folder, seed, commands, market):
    """Leaves the seed's log in the folder, with its snapshots and any readings."""
    _Simulation(seed, market).run(folder, commands)


def simulate(seed, commands=COMMANDS_A_SEED, market="dassa"):
    """Returns a tally of what happened. The arguments decide everything."""
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory(prefix="gatebook-simulation-"))
        for module, name, size in _SMALL_INSTALMENTS if seed % 2 else ():
            stack.enter_context(patch.object(module, name, size))
        simulation = _Simulation(seed, market)
        try:
            return simulation.run(Path(folder), commands)
        except Exception as error:
            entries = simulation.history.entries
            entry = getattr(error, "entry", None)
            place = f"at entry {entry.seq}" if entry else f"after entry {len(entries)}"
            raise SimulationError(
                f"Seed {seed} failed {place}. {type(error).__name__}: {error}\n"
                f"Entry: {entry or entries[-1:]!r:.3000}\n"
                f"To see it again: make simulate MARKET={market} SEED={seed} COMMANDS={commands}"
            ) from error


class _Simulation:
    def __init__(self, seed, market):
        self._seed, self._random, self._tally = seed, Dice(f"simulation {seed}"), Counter()
        self._name, self._market = market, import_module(f"tests.simulation.{market}.market")
        self.history = History([Accounts(), self._market.Checker()])
        self._sent, self._count = [], 0

    def run(self, folder, commands):
        random, tally = self._random, self._tally
        first_day = random.choice(self._market.FIRST_DAYS)
        markets = getattr(self._market, "OPEN_AT_FIRST", [self._name])
        founding = int(datetime(*first_day, 9, tzinfo=UTC).timestamp()) * SECOND, markets
        projected = self._seed % PROJECTED_SEEDS == 0
        self._machine = machine = Machine(folder, random, self.history, tally, founding, projected)
        with closing(machine):
            stream = self._market.Commands(self._seed, lambda: machine.state)
            if hasattr(stream, "beside"):
                stream.beside(folder / "log.sqlite")
            for user, command in stream.opening():
                self._send(*self._named(user, command))
            machine.commit()
            machine.faulty = True
            self._stream = iter(stream)
            self._office = back_office(random, lambda: machine.state)
            while self._count < commands:
                try:
                    self._step()
                except RestartedError:
                    machine.clock.now += random.choice((0, SECOND, MINUTE, 3 * HOUR))
            machine.finish()
        for (kind, accepted), times in self.history.outcomes().items():
            tally[tag_of(kind), accepted] = times
        tally.update(seeds=1, commands=self._count, entries=len(self.history.entries))
        tally["head", self.history.head.hash.hex()] = 1
        return tally

    def _step(self):
        machine, random = self._machine, self._random
        if machine.unanswered:
            # Most senders try again, and the others' commands must stay as they are: in or out.
            sent = machine.unanswered.pop(0)
            if random.random() < 0.8:
                self._send(*sent)
            return
        draw = random.random()
        if draw < 0.93:
            self._send(*self._named(*next(self._stream)))
        elif draw < 0.95:
            self._send(*self._named(*next(self._office)))
        elif draw < 0.99:
            self._duplicate()
        else:
            self._disturb_clock()
        if draw < 0.2:
            machine.work()

    def _named(self, user, command):
        self._sent.append((user, f"c{len(self._sent)}", command))
        return self._sent[-1]

    def _duplicate(self):
        """Of the last command, a recent one, or any. Some have other content, or another sender."""
        random = self._random
        user, command_id, command = random.choice(self._sent[-random.choice((1, 50, 10**6)) :])
        if random.random() < 0.25:
            other, command = next(self._stream)
            user = random.choice((user, other))
        self._send(user, command_id, command)

    def _disturb_clock(self):
        """Unlike a command to advance it, a jump leaves no time for workers on the way."""
        random, clock = self._random, self._machine.clock
        draw = random.random()
        if draw < 0.4:
            self._tally["clock steps back"] += 1
            clock.now -= random.choice((1, SECOND, HOUR, 2 * DAY))
        elif draw < 0.55 and (due_at := self._machine.state.core.agenda.next_at) < clock.now + DAY:
            self._tally["clock jumps to the instant of a gate"] += 1
            clock.now = due_at
        else:
            self._tally["clock jumps"] += 1
            usual, seldom, rare = self._market.JUMPS
            reach = usual if draw < 0.99 else seldom if draw < 0.999 else rare
            clock.now = max(clock.now, self._machine.state.core.now) + random.randrange(reach)

    def _send(self, user, command_id, command):
        machine = self._machine
        self._count += 1
        if type(command) is AdvanceClock:
            sender = machine.state.core.parties.users[user]
            if machine.sequencer.may_advance(sender, command, command_id):
                for _ in machine.sequencer.walk_to(command.to):
                    prompt = not machine.faulty or self._random.random() < 0.6
                    while prompt and machine.work():
                        pass
        machine.submit(user, command_id, command)
        machine.commit_if_due()
