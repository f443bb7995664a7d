"""Real servers for tests and drills: throwaway databases, a PostgreSQL and a NATS cluster."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest
import trustme

from gatebook.adapters.nats.server import server_program
from gatebook.adapters.ports import LOOPBACK, free_port
from tests.served import wait_until


def lacking(reason):
    """Users need not have PostgreSQL, and CI must."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@contextmanager
def throwaway_database():
    """The URL of an empty database, on the server at `GATEBOOK_TEST_POSTGRES` or the local one."""
    server = os.environ.get("GATEBOOK_TEST_POSTGRES", "postgresql:///postgres")
    name, address = f"gatebook_test_{uuid4().hex}", urlsplit(server)
    try:
        with psycopg.connect(server, autocommit=True, connect_timeout=3) as connection:
            connection.execute(f"CREATE DATABASE {name}")
    except psycopg.Error as error:
        lacking(f"No PostgreSQL to make a database in. Set GATEBOOK_TEST_POSTGRES. ({error})")
    try:
        yield f"postgresql://{address.netloc}/{name}?{address.query}".rstrip("?")
    finally:
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def postgres_programs():
    """The folder of PostgreSQL's server programs, or None. Debian keeps them off the path."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=""
    )
    return Path(found).resolve().parent if found else None


class OwnPostgres:
    """A server that may be restarted, as nobody else uses it."""

    def __init__(self):
        self._programs = postgres_programs()
        self._port = free_port()
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="gatebook-postgres-"))
        try:
            if self._user:
                shutil.chown(self._folder, self._user)
            self._run("initdb", "--no-sync", "--auth=trust", "--username=gatebook", "-E", "UTF8")
            self.start()
        except BaseException:
            shutil.rmtree(self._folder)
            raise
        return self

    def __exit__(self, *_):
        if (self._folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-h {LOOPBACK} -p {self._port} -k ''"
        self._run("pg_ctl", "start", "--wait", "--log=server.log", "-o", options)

    def crash(self):
        """Stops it with no checkpoint, so that its next start has to recover."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def new_database(self):
        server, name = f"postgresql://gatebook@{LOOPBACK}:{self._port}", f"venue_{uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        done = subprocess.run(command, cwd=self._folder, user=self._user, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()


def own_postgres():
    if not postgres_programs():
        lacking("PostgreSQL's initdb is not on the path.")
    return OwnPostgres()


NODE_CONFIGURATION = """
listen: {host}:{port}
tls {{ cert_file: "{folder}/node.pem", key_file: "{folder}/node.key" }}
cluster {{
  name: gatebook
  listen: {host}:{route_port}
  routes: [{routes}]
  tls {{
    cert_file: "{folder}/node.pem", key_file: "{folder}/node.key", ca_file: "{folder}/ca.pem"
  }}
}}
accounts {{ GATEBOOK {{ include "users.conf" }} }}
"""


class NatsCluster:
    """Nodes on loopback with TLS, set up as docs/deployment.md says. Write `users_file` first."""

    def __init__(self, folder, size=3):
        folder.mkdir()
        self.ca_file, self.users_file = folder / "ca.pem", folder / "users.conf"
        self._folder = folder
        self._processes = {}
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.ca_file)
        certificate = authority.issue_cert(LOOPBACK)
        certificate.cert_chain_pems[0].write_to_path(folder / "node.pem")
        certificate.private_key_pem.write_to_path(folder / "node.key")
        ports = set()
        while len(ports) < 2 * size:
            ports.add(free_port())
        self.ports, route_ports = [*ports][:size], [*ports][size:]
        self.url = ",".join(f"tls://{LOOPBACK}:{port}" for port in self.ports)
        routes = ", ".join(f'"nats://{LOOPBACK}:{port}"' for port in route_ports)
        for port, route_port in zip(self.ports, route_ports, strict=True):
            text = NODE_CONFIGURATION.format(
                host=LOOPBACK, port=port, route_port=route_port, routes=routes, folder=folder
            )
            (folder / f"{port}.conf").write_text(text)

    def __enter__(self):
        try:
            for port in self.ports:
                self.start(port)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for port in self._processes:
            self.kill(port)

    def start(self, port):
        """Returns once the node listens, and has a route to each other node that runs."""
        log = self._folder / f"{port}.log"
        log.write_text("")
        others = sum(process.poll() is None for process in self._processes.values())
        command = [server_program(), "-c", self._folder / f"{port}.conf", "--log", log]
        self._processes[port] = process = subprocess.Popen(command)

        def is_ready():
            assert process.poll() is None, log.read_text()
            return _listens(port) and log.read_text().count("Route connection created") >= others

        wait_until(is_ready)

    def kill(self, port):
        self._processes[port].kill()
        self._processes[port].wait()

    def reload(self):
        for port, process in self._processes.items():
            log = self._folder / f"{port}.log"
            log.write_text("")
            process.send_signal(signal.SIGHUP)
            wait_until(lambda log=log: "Reloaded server configuration" in log.read_text())


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
