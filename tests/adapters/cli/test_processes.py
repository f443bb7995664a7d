"""The worker, the projector and the web tier, each apart from `serve`, on PostgreSQL."""

import json
import signal
from contextlib import ExitStack, closing, contextmanager, suppress

import httpx
from prometheus_client.parser import text_string_to_metric_families

from gatebook.adapters.client.messages import AdvanceClock
from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.passes import Kind, Passes
from gatebook.adapters.vault.passwords import Passwords
from gatebook.projections.queries import Views
from tests.forks import Forked
from tests.served import ALONE, PATIENCE_SECONDS, Book, Served, wait_until
from tests.servers import own_postgres, throwaway_database
from tests.trading_day import local, refused


@contextmanager
def running(name, venue):
    process = Forked((name, "--dir", venue.path), venue.path / f"{name}.log")
    try:
        yield process
    finally:
        process.kill()
        process.wait()


class Probes(httpx.Client):
    def readiness(self):
        with suppress(httpx.TransportError):
            response = self.get("/ready")
            return response.status_code, response.json()
        return None

    def await_readiness(self, status, **checks):
        wait_until(lambda: self.readiness() == (status, checks))

    def metrics(self):
        families = text_string_to_metric_families(self.get("/metrics").text)
        return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}


async def test_they_outlast_the_engine_and_the_database_and_the_probes_tell_of_both(day):
    day.award("cork-battery", mw=40)
    with ExitStack() as stack:
        postgres = stack.enter_context(own_postgres())
        venue = stack.enter_context(Served.of(day, *ALONE, database_url=postgres.new_database()))
        apart = [stack.enter_context(running(name, venue)) for name in ("web", "worker")]
        url = Settings.load(venue.directory).console_url
        web = stack.enter_context(Probes(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False))
        status, checks = wait_until(web.readiness)
        assert (status, checks["views"]) == (503, False)
        apart.append(stack.enter_context(running("project", venue)))
        web.await_readiness(200, engine=True, views=True)

        venue.stop(signal.SIGKILL)
        postgres.crash()
        web.await_readiness(503, engine=False, views=False)
        assert web.get("/health").status_code == 200
        assert web.metrics() == {("gatebook_engine_up",): 0}
        postgres.start()
        venue.start()

        async with venue.client("operator") as operator, venue.client("cork") as cork:
            await operator.send(AdvanceClock(local("2027-01-11 14:00")))
            with refused("unknown_unit"):
                await cork.send(Book().sell(1, 3, unit="nowhere"))
            assert [row["mw"] for row in (await cork.view("positions")).rows] == ["40"]
            seq = (await operator.status()).seq
        web.await_readiness(200, engine=True, views=True)
        metrics = web.metrics()

        assert metrics["gatebook_engine_up",] == 1
        assert metrics["gatebook_seq",] == seq
        assert metrics["gatebook_refusals_total", "unknown_unit"] == 1
        assert metrics["gatebook_commit_seconds_count",] >= 2
        assert any(name == "gatebook_solve_seconds_count" for name, *_ in metrics)
        assert metrics["gatebook_projection_lag_entries",] == 0
        assert [process.poll() for process in apart] == [None] * 3
        for process in apart[1:]:
            process.terminate()
            assert process.wait(PATIENCE_SECONDS) == 0


def test_a_projector_that_cannot_write_its_first_batch_waits_until_it_can(day):
    venue = Served.of(day)
    venue.directory.views.mkdir()
    with running("project", venue) as projector:
        errors = venue.path / "project.log"
        wait_until(lambda: errors.exists() and errors.read_text())
        assert "cannot_project" in errors.read_text()
        venue.directory.views.rmdir()

        with closing(Views(venue.directory.views_url)) as views:
            wait_until(lambda: views.seq() == day.state.core.seq)
        assert projector.poll() is None


def test_the_vault_keeps_passwords_and_passes_in_postgresql(tmp_path, command_line):
    with throwaway_database() as url:
        created = command_line("init", "--dir", tmp_path, "--database", url, "--format", "json")
        invitation = json.loads(created.out)["choose_a_password_at"].partition("invitation=")[2]
        with closing(Vault(Served(tmp_path).directory.vault_url)) as vault:
            passes, passwords = Passes(vault), Passwords(vault)
            found = passes.find(invitation, Kind.INVITATION)
            assert [passes.end("operator", found.id) for _ in range(2)] == [True, False]
            passwords.set("operator", "correct horse battery")
            passwords.check("operator", "correct horse battery", "::1")
            with refused("wrong_password"):
                passwords.check("oper\0ator", "correct horse battery", "::1")

        again = command_line("init", "--dir", tmp_path / "other", "--database", url)
        assert (again.status, "already holds a venue" in again.err) == (2, True)
        assert list(tmp_path.glob("*.sqlite")) == []
