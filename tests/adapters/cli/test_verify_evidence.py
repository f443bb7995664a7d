"""`verify` against checkpoints and receipts, and on the caches."""

import json

import pytest
from msgspec.structs import replace

from gatebook.adapters.encodings import JSON
from gatebook.engine.checkpoints import Signer
from gatebook.engine.records import Head
from gatebook.engine.snapshots import Snapshots, restore
from tests.replay.forgery import forge, run_sql
from tests.replay.small_venue import SIGNER


def records_of(venue):
    with venue.open_log() as log:
        return list(log.records())


def checkpoint(record, /, signer=SIGNER, **changes):
    return JSON.encode(replace(signer.sign("test", record.head), **changes)).decode() + "\n"


def receipt(record):
    return {"seq": record.entries[0].seq, "record": record.hash.hex()}


KEPT = {
    "checkpoints": lambda records: "".join(map(checkpoint, records)),
    "receipts": lambda records: "\n".join(json.dumps(receipt(each)) for each in records),
    "answers": lambda records: json.dumps(
        {"answers": [*map(receipt, records), {"seq": None, "record": None, "code": "busy"}]},
        indent=1,
    ),
}


def rewrite_history(venue):
    return forge(
        venue.log, lambda e: e.command_id == "twice", lambda e: [replace(e, command_id="x")]
    )


def cut_the_tail(venue):
    seq = records_of(venue)[-1].entries[0].seq
    run_sql(venue.log, "DELETE FROM stored_events WHERE originator_version = ?", seq)
    return seq


@pytest.fixture
def verify(small, as_json):
    return lambda *options: as_json("verify", "--dir", small.path, *options)


@pytest.mark.parametrize("kind", KEPT)
@pytest.mark.parametrize(
    ("tamper", "cause"), [(rewrite_history, "another history"), (cut_the_tail, "is missing")]
)
def test_what_was_kept_shows_what_the_log_alone_passes(
    small, verify, tmp_path, kind, tamper, cause
):
    kept, records = tmp_path / "kept", records_of(small)
    kept.write_text(KEPT[kind](records))
    assert int(verify("--quick", "--against", kept)[1]["witnesses_agreeing"]) == len(records)
    seq = tamper(small)
    small.views.unlink()

    status, result = verify("--against", kept)

    assert verify()[0] == 0
    assert (status, result["ok"]) == (1, False)
    assert cause in result["cause"]
    spoilt = next(record for record in records if record.head.seq >= seq)
    assert int(result["first_bad_seq"]) == spoilt.entries[0].seq


def test_the_venues_own_checkpoints_are_a_witness_by_default(small, verify):
    small.checkpoints.write_text(checkpoint(records_of(small)[-1]) + '{"venue": "te')
    small.views.unlink()
    assert verify("--quick", "--strict")[0] == 0
    cut_the_tail(small)

    assert "checkpoints.jsonl, line 1 saw entry" in verify("--quick")[1]["cause"]


@pytest.mark.parametrize(
    ("forged", "cause"),
    [
        ({"signature": "00" * 64}, "has a false signature"),
        ({"record": "ab" * 32}, "has a false signature"),
        ({"signer": Signer("22" * 32)}, "which this log does not name"),
    ],
)
def test_a_forged_checkpoint_fails_and_blames_no_entry(small, verify, tmp_path, forged, cause):
    last = records_of(small)[-1]
    (tmp_path / "true").write_text(checkpoint(last))
    (tmp_path / "false").write_text(checkpoint(last, **forged))

    status, result = verify("--against", tmp_path / "true", "--against", tmp_path / "false")

    assert (status, result["first_bad_seq"], int(result["entries"])) == (1, None, last.head.seq)
    assert cause in result["cause"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "holds no checkpoint or receipt"),
        ('{"seq": 1, "record": "' + "0" * 64 + '"}\n{"seq": 2}', "line 2 is no checkpoint"),
        ("[" * 100_000, "line 1 is no checkpoint"),
    ],
    ids=["empty", "no hash", "nested"],
)
def test_a_file_that_proves_nothing_is_unusable(small, command_line, tmp_path, content, cause):
    (tmp_path / "kept").write_text(content)

    result = command_line("verify", "--dir", small.path, "--against", tmp_path / "kept")

    assert result.status == 2
    assert cause in result.err


def alter_a_snapshot(venue):
    with venue.open_log() as log:
        replica = restore(log)
    replica.venue.core.ledger.invoices_issued = 77
    Snapshots(venue.snapshots).save(replica)


def plant_a_snapshot(venue):
    with venue.open_log() as log:
        replica = restore(log)
    replica.head = Head(replica.head.seq + 5, replica.head.hash)
    Snapshots(venue.snapshots).save(replica)


def in_the_views(statement):
    return lambda venue: run_sql(venue.views, statement)


DAMAGE = {
    "invoices_issued is 77, and should be 0": alter_a_snapshot,
    "follows no record": plant_a_snapshot,
    "snapshots cannot be read": lambda venue: venue.snapshots.write_bytes(b"no database" * 99),
    "In dassa_orders_rows, price_cents is 9, and should be 200": in_the_views(
        "UPDATE dassa_orders_rows SET price_cents = 9 WHERE to_seq IS NOT NULL"
    ),
    "dassa_orders_rows lacks a row": in_the_views("DELETE FROM dassa_orders_rows WHERE ending = 0"),
    "dassa_orders_rows has a row": in_the_views("UPDATE dassa_orders_rows SET ordinal = 0"),
    "In dassa_orders_day_codes, day is": in_the_views(
        "UPDATE dassa_orders_day_codes SET day = '2027-01-13'"
    ),
    "dassa_orders_day_codes has a row": in_the_views(
        "INSERT INTO dassa_orders_day_codes VALUES (2, 1, '2027-01-13')"
    ),
    "SQL view dassa_register is not as": in_the_views("DROP VIEW dassa_register"),
    "no such table: main.zones": in_the_views("DROP TABLE zones"),
    "views cannot be read": lambda venue: venue.views.write_bytes(b"no database" * 99),
}


@pytest.mark.parametrize("problem", DAMAGE)
def test_a_damaged_cache_is_a_finding_that_a_rebuild_mends(small, verify, command_line, problem):
    DAMAGE[problem](small)

    status, result = verify("--strict")

    (finding,) = result["findings"]
    assert (status, result["ok"]) == (1, True)
    assert problem in finding["problem"]
    assert "gatebook rebuild" in finding["remedy"]
    assert command_line("rebuild", "--dir", small.path).status == 0
    status, result = verify("--strict")
    assert (status, result["views_compared_to_seq"]) == (0, result["entries"])


def test_a_checkpoint_that_agrees_with_the_log_overrules_the_views(small, verify):
    small.checkpoints.write_text(checkpoint(records_of(small)[-1]))
    run_sql(small.views, "UPDATE checkpoint SET hash = ?", "ab" * 32)

    status, result = verify()

    assert (status, result["findings"][0]["problem"]) == (0, "The views belong to another history.")


def test_views_that_are_behind_the_log_are_compared_where_they_stand(small, verify, command_line):
    before = records_of(small)[-1].head.seq
    command_line("erase", "cork", "--dir", small.path)

    status, result = verify("--strict")

    assert (status, int(result["views_compared_to_seq"])) == (0, before)
    assert int(result["entries"]) > before
