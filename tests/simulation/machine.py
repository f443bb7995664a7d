"""The real engine on a machine that keeps failing. It knows no market."""

from gatebook.engine.founding import WORKER, found, take_over
from gatebook.engine.log import FencedError, LogUnavailableError
from gatebook.engine.sequencer import BrokenStateError
from gatebook.engine.snapshots import Snapshots, restore
from gatebook.engine.stores import readings_beside
from gatebook.engine.work import inputs_for, perform
from tests.simulation.disk import FATAL, Fate, FaultyLog
from tests.simulation.views import Projected
from tests.simulation.violations import require

COMMIT_SIZES = (1, 2, 5, 20, 60, 200)
CRASHES, CRASHES_IN_A_JOB = 0.03, 0.08
"""The share of commits that end the engine. Jobs are short, so they are hit harder."""
SNAPSHOTS, COMPARISONS, CATCH_UPS, FULL_REPLAYS = 0.04, 0.05, 0.2, 0.2


class RestartedError(Exception):
    """Whatever the caller was in the middle of has died with the engine."""


class Machine:
    def __init__(self, folder, random, history, tally, founding, projected):
        """`founding` is the time at which the venue starts, and its markets."""
        self._folder, self._random, self._history, self._tally = folder, random, history, tally
        self._snapshots = Snapshots(folder / "snapshots.sqlite")
        self._projecting = projected
        self.faulty = False
        self.unanswered = []
        """What was sent, and whose answer died with an engine."""
        self._open()
        self._adopt(found(self._log, "simulated", *founding).sequencer)
        self.sequencer.commit()
        history.read(self._log)

    def close(self):
        if self._views:
            self._views.close()
        self._log.close()

    def submit(self, user, command_id, command):
        """The answer counts as acknowledged only when the next commit is reported as saved."""
        core = self.state.core
        last_seq = core.seq
        answer = self.sequencer.submit(core.parties.users[user], command_id, command)
        resent = answer.seq <= last_seq
        self._tally["resends given their first answer"] += resent
        self._waiting.append((user, command_id, command, answer, resent))
        return answer

    def commit_if_due(self):
        if len(self._waiting) >= self._commit_size:
            self.commit()

    def commit(self):
        sequencer, fate = self.sequencer, self._fate
        entries = list(sequencer.unsealed)
        if not entries:
            self._acknowledge()
            return
        self._tally[f"commits: {fate}"] += 1
        self._log.fate = fate
        if fate in (Fate.FAILED, Fate.AMBIGUOUS):
            _must_raise(LogUnavailableError, sequencer.commit, "a failed commit is reported")
            _must_raise(BrokenStateError, sequencer.seal, "a failed commit stops the engine")
        elif fate is not Fate.STALLED:
            sequencer.commit()
        lost = fate in (Fate.FAILED, Fate.STALLED)
        stored = self._history.read(self._log)
        require(stored == ([] if lost else entries), "the log holds just what was committed")
        if not lost and fate is not Fate.AMBIGUOUS:
            self._acknowledge()
        if fate in FATAL:
            self._restart(self._last_saved if lost else sequencer.replica.encode())
            raise RestartedError
        self._after_commit()

    def work(self):
        """Takes one step of a chore or a job, so that other commands can come between them."""
        if self.state.core.agenda.chores and self.sequencer.do_chore():
            self._tally["chores"] += 1
            return True
        if self._job is None:
            job = next(self.state.jobs(), None)
            if job is None:
                return False
            self.commit()
            inputs = inputs_for(self.state, job)
            self._job = (
                job,
                perform(job, inputs, self._log.entries, readings_beside(self._log.where)),
            )
            self._commit_size = min(self._commit_size, self._random.choice(COMMIT_SIZES))
        job, results = self._job
        result = next(results, None)
        if result is None:
            self._job = None
        elif refusal := self.submit(WORKER, "", result).refusal:
            require(job not in self.state.jobs(), "a worker's answer is taken", job, refusal)
            self._job = None
        self.commit_if_due()
        return True

    def calm(self):
        self.faulty, self._fate = False, Fate.SAVED

    def finish(self):
        """The checks that are too slow to make on the way."""
        self.calm()
        while self.work():
            pass
        self.commit()
        history = self._history
        history.compare(self.state)
        require(list(self._log.entries()) == history.entries, "the log loses nothing")
        replayed = restore(self._log).encode()
        require(replayed == self.sequencer.replica.encode(), "replay equals the live state")
        if self._views:
            self._compare_views()
            self._views.compare_with_rebuilt(history)

    def _open(self):
        self._log = FaultyLog(self._folder / "log.sqlite", writable=True)
        path = self._folder / "views.sqlite"
        self._views = Projected(path, self._log) if self._projecting else None

    def _adopt(self, sequencer):
        self.sequencer, self.state, self.clock = sequencer, sequencer.venue.state, sequencer.clock
        self._waiting, self._job = [], None
        self._plan_commit()

    def _acknowledge(self):
        for sent in self._waiting:
            self._history.acknowledge(*sent)
        self._waiting = []

    def _after_commit(self):
        chance = self._random.random
        if chance() < SNAPSHOTS:
            self._tally["snapshots"] += 1
            self._snapshots.save(self.sequencer.replica)
            self._history.compare(self._snapshots.newest(self._log).venue.state)
        if chance() < COMPARISONS:
            self._tally["comparisons of the state"] += 1
            self._history.compare(self.state)
        if chance() < CATCH_UPS and self._views:
            self._views.catch_up(self._history)
        self._plan_commit()

    def _plan_commit(self):
        """A fate is drawn ahead, so that the state is encoded only before a commit that is lost."""
        random = self._random
        busy = next(self.state.jobs(), None) is not None
        self._commit_size = random.choice(COMMIT_SIZES[: 4 if busy else None])
        if self.faulty and random.random() < (CRASHES_IN_A_JOB if busy else CRASHES):
            self._fate = random.choice(FATAL)
            self._last_saved = self.sequencer.replica.encode()
        else:
            self._fate = Fate.RETRIED if random.random() < 0.02 else Fate.SAVED

    def _restart(self, expected):
        old, old_log, old_views, fate = self.sequencer, self._log, self._views, self._fate
        self.unanswered += [sent[:3] for sent in self._waiting if sent[0] != WORKER]
        self._open()
        try:
            snapshots = None if self._random.random() < FULL_REPLAYS else self._snapshots
            source = "a snapshot" if snapshots and snapshots.path.exists() else "the log alone"
            self._tally[f"restarts from {source}"] += 1
            replica = restore(self._log, snapshots)
            self._history.compare(replica.venue.state)
            require(replica.encode() == expected, f"a restart from {source} loses nothing")
            if job := next(replica.venue.state.jobs(), None):
                self._tally[f"restarts during {type(job).__name__}"] += 1
            self._adopt(take_over(self._log, replica))
            if fate is Fate.STALLED:
                _must_raise(FencedError, old.commit, "an engine that was replaced cannot write")
        finally:
            if old_views:
                old_views.close()
            old_log.close()
        self._history.read(self._log)
        if self._views and self._random.random() < 0.3:
            self._compare_views()

    def _compare_views(self):
        self._tally["comparisons of the views"] += 1
        self._views.catch_up(self._history)
        self._history.compare_views(self._views.rows)


def _must_raise(kind, action, rule):
    try:
        action()
    except kind:
        return
    require(False, rule)
