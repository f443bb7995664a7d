"""A venue on an external NATS server with TLS, set up from the command line."""

import asyncio

import pytest
import trustme
from msgspec.structs import replace

from gatebook.adapters.client import Client, UnreachableError
from gatebook.adapters.client.messages import AddUser, IssueCredential, Role
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.nats.connection import connect
from tests.served import Served
from tests.servers import NatsCluster


async def refusal_of(url, credentials):
    with pytest.raises(UnreachableError) as caught:
        await connect(url, credentials.seed, ca=credentials.ca, patience_seconds=60)
    return str(caught.value)


async def test_only_the_right_certificate_and_a_loaded_key_get_in(tmp_path, command_line):
    nodes, venue = NatsCluster(tmp_path / "nats", size=1), Served(tmp_path / "venue")
    here = ("--dir", venue.path)
    write_users = ("nats-config", *here, "--output", nodes.users_file)
    created = command_line("init", *here, "--cluster", nodes.url, "--cluster-ca", nodes.ca_file)
    assert (created.status, command_line(*write_users).status) == (0, 0)
    own = venue.credentials("operator")
    new = replace(own, user="audit", seed=new_seed())
    stranger = replace(own, ca=trustme.CA().cert_pem.bytes().decode())

    with nodes:
        async with venue.in_this_process(), Client.connect(own) as operator:
            assert "certificate verify failed" in await refusal_of(nodes.url, stranger)
            assert "certificate verify failed" in await refusal_of(nodes.url, replace(own, ca=""))
            by_another_name = nodes.url.replace("127.0.0.1", "localhost")
            assert "certificate verify failed" in await refusal_of(by_another_name, own)

            await operator.send(AddUser("audit", "system-operator", Role.AUDITOR))
            await operator.send(IssueCredential("audit", new.public_key))
            assert "does not accept these credentials" in await refusal_of(nodes.url, new)
            assert command_line(*write_users).status == 0
            await asyncio.to_thread(nodes.reload)
            async with Client.connect(new) as auditor:
                assert (await auditor.status()).role is Role.AUDITOR

    assert own.seed not in nodes.users_file.read_text()


async def test_credentials_with_a_certificate_refuse_a_server_without_tls(venue):
    wary = replace(venue.credentials("cork"), ca=trustme.CA().cert_pem.bytes().decode())

    assert "secure connection" in await refusal_of(wary.url, wary)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--database", "mysql://a/b"], "starts with postgresql://"),
        (["--database", "postgresql:///venue?host=EMPTY"], "Cannot open postgresql:///venue"),
        (["--cluster", "a:4222 b:4222"], "--cluster takes URLs"),
        (["--cluster-ca", "JUNK"], "needs --cluster"),
        (["--cluster", "tls://127.0.0.1:1", "--cluster-ca", "JUNK"], "not a PEM certificate"),
        (["--cluster", "tls://127.0.0.1:1", "--cluster-ca", "EMPTY/none"], "No such file"),
    ],
)
def test_init_names_what_is_wrong_with_a_server_and_creates_no_venue(
    tmp_path, command_line, options, cause
):
    (junk := tmp_path / "junk").write_bytes(b"\xff\0")
    options = [each.replace("JUNK", str(junk)).replace("EMPTY", str(tmp_path)) for each in options]

    result = command_line("init", "--dir", tmp_path / "venue", *options)

    assert (result.status, cause in result.err) == (2, True), result.err
    assert not Served(tmp_path / "venue").directory.has_log
