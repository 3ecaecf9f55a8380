"""What only a store in a folder does: its files, its format and its journal."""
import contextlib
import os
import sqlite3

import pytest

from collector import Collector, wait_for
from stores import ALL, NEW_YEAR, Record, deliver, digits, files_with, iutce, listed, listed_ids, name

IMSI = "001019876543210"


@pytest.fixture
def folder(tmp_path):
    """A store of one record."""
    with Collector(tmp_path / "store") as collector:
        deliver(collector, 1, *Record(1).whole())
        collector.stop()
    return tmp_path / "store"


def sql(folder, statement):
    with contextlib.closing(sqlite3.connect(folder / "store.sqlite", isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def test_its_files_are_private_versioned_and_in_wal_mode(tmp_path):
    folder = tmp_path / "a b?mode=ro" / "store"
    with Collector(folder, umask=0) as collector:
        deliver(collector, 1, *Record(1).whole())
        assert {path.name: path.stat().st_mode & 0o777 for path in [folder, *folder.iterdir()]} == {
            "store": 0o700, "store.sqlite": 0o600, "store.sqlite-wal": 0o600, "store.sqlite-shm": 0o600}
        assert sql(folder, "PRAGMA journal_mode") + sql(folder, "PRAGMA user_version") == [("wal",), (1,)]


def test_a_backup_serves_as_a_store(folder, tmp_path):
    backup = tmp_path / "backup"
    backup.mkdir()
    sql(folder, f"VACUUM INTO '{backup}/store.sqlite'")
    with Collector(backup) as collector:
        deliver(collector, 2, *Record(2).whole())
        assert sql(backup, "PRAGMA journal_mode") == [("wal",)]
    assert listed_ids(backup) == [name(1), name(2)]


@pytest.mark.parametrize("change, complaint", [("PRAGMA user_version = 2", "upgrade iutce"),
                                               ("PRAGMA application_id = 7", "another program's database")])
def test_a_newer_or_foreign_file_is_refused_and_left_alone(folder, change, complaint):
    sql(folder, change)
    before = (folder / "store.sqlite").read_bytes()
    for command in ["list"], ["erase", "--imsi", IMSI], ["serve", "--listen", "127.0.0.1:0"]:
        assert complaint in iutce(command[0], folder, *command[1:], status=1).stderr
    assert (folder / "store.sqlite").read_bytes() == before


def test_damage_is_an_error_and_spares_the_export_before(folder, tmp_path):
    output = tmp_path / "out" / "records.json"
    output.parent.mkdir()
    iutce("export", folder, "-o", output)
    before = output.read_bytes()
    sql(folder, "UPDATE pieces SET messages = x'0aff'")
    assert "damaged" in iutce("export", folder, "-o", output, status=1).stderr
    assert list(output.parent.iterdir()) == [output] and output.read_bytes() == before
    (folder / "store.sqlite").write_text("not a database, " * 100)
    assert "restore it from a copy" in iutce("list", folder, status=1).stderr
    assert "not a folder" in iutce("list", folder / "store.sqlite", status=1).stderr


@pytest.mark.parametrize("fate", ["runs", "was killed"])
def test_erase_leaves_no_byte_of_the_subscriber(tmp_path, fate):
    folder, secret = tmp_path / "store", b"only this subscriber sent this"
    traces = IMSI.encode(), digits(IMSI).to_bytes(8, "little"), secret
    # So many open records that some are only in the journal, and that pages split.
    records = [Record(number, more=[(4, ALL)], **(dict(imsi=IMSI, pdu=secret) if number % 100 == 0 else {}))
               for number in range(1, 4001)]
    with Collector(folder) as collector:
        deliver(collector, 1, *(event for record in records for event in (record.begin(), record.message(1))))
        deliver(collector, 2, *(record.end() for record in records[:2000]))
        if fate == "was killed":
            collector.kill()
        assert all(files_with(folder, trace) for trace in traces)
        assert "erased 40 records" in iutce("erase", folder, "--imsi", IMSI).stdout
        assert not files_with(folder, *traces)
    assert len(listed_ids(folder)) == 3960


def test_open_records_survive_kills_with_each_message_once(tmp_path):
    records = [Record(number, more=[(4, ALL)]) for number in range(1, 5001)]
    with Collector(tmp_path / "store") as collector:
        deliver(collector, 1, *(record.begin() for record in records))
        for order in 1, 2, 3:
            deliver(collector, 1 + order, *(record.message(order) for record in records))
            collector.kill()
            collector.start()
        assert {line.split()[8] for line in iutce("list", collector.store).stdout.splitlines()[1:]} == {"3"}
    assert [len(record["messages"]) for record in listed(collector.store)] == [3] * 5000


def test_two_collectors_may_share_a_folder(tmp_path):
    record = Record(1, more=[(4, ALL)])
    with Collector(tmp_path / "store") as first, Collector(tmp_path / "store") as second:
        deliver(first, 1, record.begin(), record.message(1))
        deliver(second, 2, record.message(2))
        deliver(first, 3, record.message(3), record.end())
    assert [(len(each["messages"]), each["delivery_loss"]) for each in listed(first.store)] == [(3, False)]


def test_the_file_shrinks_to_a_lowered_limit(tmp_path):
    folder = tmp_path / "store"
    with Collector(folder) as collector:
        for number in range(1, 21):
            deliver(collector, number, *Record(number, start=NEW_YEAR + number, pdu=os.urandom(50000)).whole(5))
        collector.stop()
    assert (folder / "store.sqlite").stat().st_size > 4 << 20
    with Collector(folder, "--max-size", "2MiB") as collector:
        wait_for(lambda: len(listed_ids(folder)) < 20)
        collector.stop()
    assert sum(path.stat().st_size for path in folder.iterdir()) <= 2 << 20
    # Each takes an eighth of the limit, and an empty store a quarter.
    assert listed_ids(folder)[-5:] == [name(number) for number in range(16, 21)]


def test_a_traced_record_is_up_to_date_however_many_others_are_open(tmp_path):
    traced, others = Record(1), [Record(number, more=[(4, ALL)]) for number in range(2, 9002)]
    with Collector(tmp_path / "store") as collector:
        deliver(collector, 1, traced.begin(), traced.message(1))
        deliver(collector, 2, *(record.begin() for record in others), traced.message(2))
        collector.kill()
    assert len(listed(collector.store, "--limit", 1)[0]["messages"]) == 2
