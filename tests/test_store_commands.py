"""iutce show and iutce export, and the values that filters take."""
import csv
import os
import resource
from xml.etree import ElementTree

import pytest

from collector import Collector
from pdu_builder import tshark_fields
from programs import IUGEN, IUTCE, json_lines, run
from stores import NEW_YEAR, SECOND, Record, deliver, iutce, listed_ids, name

ASCII = {**os.environ, "LC_ALL": "C"}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """A store with every scenario, and its records."""
    folder = tmp_path_factory.mktemp("filled")
    run(IUGEN, "-o", folder / "rules.pcap", "--scenario", "all", "--connections", 150)
    with Collector(folder / "store") as collector:
        collector.collect(folder / "rules.pcap", "--all")
        collector.stop()
    return collector.store, collector.records()


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    """A store with a record from 01:00:00 to 01:00:02, whose second message is a reject."""
    record = Record(1, start=NEW_YEAR + 3600 * SECOND, more=[(18, 1), (19, 7)])
    events = [record.begin(), record.message(1)]
    record.pdu = bytes.fromhex("0014400b0000010010400403" "05040b")
    events.append(record.message(2))
    record.pdu = record.pdu[:-2]
    with Collector(tmp_path_factory.mktemp("one") / "store") as collector:
        deliver(collector, 1, *events, record.message(3), record.end())
    return collector.store


def messages(records):
    return [message for record in records for message in record["messages"]]


def test_show_prints_the_tags_and_a_ladder(one):
    lines = iutce("show", one, name(1), env=ASCII).stdout.splitlines()
    assert lines[:-1] == [
        "Record      000000000abc-1, from probe by-hand",
        "Subscriber  IMSI 001010000000001",
        "Trace       signalling, reference 0a0b0c, TRSR 7",
        "Place       RNC 001-01/17",
        "Time        2026-01-01 01:00:00.000 UTC, 2.000 s, 3 messages",
        "Result      released",
        "",
        "            RNC 17               MSC",
        "   SECONDS  pc 1                pc 2",
        "     0.000   |-- DirectTransfer ->|  MM CM Service Accept",
        "     1.000 ! |-- DirectTransfer ->|  MM Location Updating Reject, PLMN not allowed (11)",
    ]
    assert lines[-1].startswith("     2.000 ! ") and "malformed" in lines[-1]
    assert "├── DirectTransfer ─►│" in iutce("show", one, name(1), env={"LANG": "de_DE.UTF-8"}).stdout
    assert "NAS-PDU" in iutce("show", one, "--decode", name(1)).stdout


def test_show_draws_each_message_of_a_total_trace_once_and_the_right_way(filled):
    store, records = filled
    longest = max(records, key=lambda record: len(record["messages"]))
    steps = iutce("show", store, longest["id"], env=ASCII).stdout.split("SECONDS")[1].splitlines()[1:]
    assert len(steps) == len(longest["messages"])
    assert all(message["name"] in step and (message["nas"] or "") in step
               for step, message in zip(steps, longest["messages"]))

    source = next(record for record in records if record["end_reason"] == "relocated" and record["trace_reference"]
                  and "rnc" in record["target"])
    total = json_lines(iutce("export", store, "--total", source["id"], "--format", "json", "-o", "-").stdout)
    shown = iutce("show", store, "--total", source["id"], env=ASCII).stdout
    titles, *steps = [line for line in shown.split("\n\n")[2].splitlines() if "SECONDS" not in line]
    assert len(total) > 1 and all(record["id"] in shown for record in total) and titles.count("RNC") == 2
    assert len(steps) == len({(message["frame"], message["pdu"]) for message in messages(total)})
    assert "->|" in steps[0] and any("|<-" in step for step in steps if "RelocationComplete" in step)


def test_wireshark_reads_every_message_of_the_pcapng(filled, tmp_path):
    store, records = filled
    iutce("export", store, "--format", "pcapng", "-o", tmp_path / "all")
    rows = tshark_fields(tmp_path / "all", "ranap.RANAP_PDU", "exported_pdu.exported_pdu", "frame.comment")
    assert all(row[0] for row in rows)
    assert [row[1] for row in rows] == [message["pdu"] for message in messages(records)]
    assert [row[2].split()[0] for row in rows] == [f"record={each['id']}" for each in records for _ in each["messages"]]
    assert iutce("export", store, "--format", "pcapng", "-o", "-", text=False).stdout == (tmp_path / "all").read_bytes()


def test_wireshark_reads_every_message_of_the_xml(filled, tmp_path):
    def raw(path):
        return [each.text for each in ElementTree.parse(path).findall(".//{*}rawMsg")]

    store, records = filled
    iutce("export", store, "--format", "xml", "-o", tmp_path / "for/oss")
    files = list((tmp_path / "for/oss").iterdir())
    assert len(files) == len(records)
    assert sorted(map(raw, files)) == sorted([each["pdu"] for each in record["messages"]] for record in records)
    (tmp_path / "one.xml").write_text(iutce("export", store, "--format", "xml", "-o", "-").stdout)
    largest = max(files, key=lambda path: path.stat().st_size)
    for path, pdus in (tmp_path / "one.xml", [each["pdu"] for each in messages(records)]), (largest, raw(largest)):
        rows = tshark_fields(path, "ranap.RANAP_PDU", "exported_pdu.exported_pdu")
        assert all(row[0] for row in rows) and [row[1] for row in rows] == pdus


def test_export_takes_filters_and_the_format_of_the_ending(filled, tmp_path):
    store, records = filled
    imsi = next(record["imsi"] for record in records if record["imsi"])
    (tmp_path / "link.CSV").symlink_to("earlier")
    (tmp_path / "earlier").write_text("earlier")
    iutce("export", store, "--imsi", imsi, "-o", tmp_path / "link.CSV")
    assert (tmp_path / "link.CSV").is_symlink() and (tmp_path / "earlier").stat().st_mode & 0o077 == 0
    with open(tmp_path / "earlier", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows and all(imsi in row["imsi"] for row in rows)


def test_an_export_that_does_not_fit_fails_and_leaves_nothing(filled, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))
    assert "too large" in iutce("export", filled[0], "-o", tmp_path / "x.json", preexec_fn=small_files, status=1).stderr
    assert not list(tmp_path.iterdir())
    assert "No space" in iutce("export", filled[0], "--format", "csv", "-o", "/dev/full", status=1).stderr


def test_an_export_never_overwrites_the_store(one):
    assert "part of the store" in iutce("export", one, "--format", "csv", "-o", f"{one}/store.sqlite", status=2).stderr
    assert name(1) in iutce("list", one).stdout


def test_a_store_without_its_option_is_explained(one):
    assert "--store is missing" in run(IUTCE, "list", one, status=2).stderr


def test_a_list_that_cannot_be_written_says_why(filled):
    assert "No space left" in run("sh", "-c", '"$0" list --store "$1" >/dev/full', IUTCE, filled[0], status=1).stderr


@pytest.mark.parametrize("words, status, complaint", [
    (["show"], 2, "give a record's id"),
    (["show", "17"], 2, "not a record's id"),
    (["show", "001010000000001"], 2, "with --imsi"),
    (["list", "001010000000001"], 2, "goes after --imsi"),
    (["export", "--format", "csv", "-o", "--open"], 2, "-o needs a value before --open"),
    (["show", name(2)], 1, "has no record 000000000abc-2"),
    (["export", "--format", "json"], 2, "-o is missing"),
    (["export", "-o", "-"], 2, "--format is missing"),
    (["export", "-o", "-", "--format", "pdf"], 2, "give json, pcapng, xml or csv"),
    (["export", "-o", "", "--format", "csv"], 2, "--output needs a value"),
    (["export", "-o", "missing/x.csv"], 1, "No such file"),
    (["export", "-o", ".", "--format", "csv"], 1, "Is a directory"),
    (["export", "-o", "x.csv", "--total"], 2, "--total needs the id"),
    (["export", "-o", "x.csv", name(2)], 1, "has no record"),
    (["erase", "--imsi", "00101*"], 2, "one whole IMSI"),
    (["copy", "--to", "folder"], 2, "--to must give an address"),
    (["list", "--since", "2026-02-30"], 2, "give a time"),
    (["list", "--since", "2026-02-02", "--until", "2026-02-01"], 2, "later than"),
    (["list", "--trsr", "65536"], 2, "0 to 65535"),
    (["list", "--rnc", "1", "--rnc", "2"], 2, "twice"),
])
def test_mistakes_are_explained(one, tmp_path, words, status, complaint):
    assert complaint in iutce(words[0], one, *words[1:], status=status, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("option, found, missed", [
    ("--imsi", " 001-01 0000000001\r\n", "00101000000000"),
    ("--reference", "0xA0B0C", "0a0b"),
    ("--trsr", "0x7", "0"),
    ("--rnc", "001-01/17", "001-001/17"),
    ("--since", "2026-01-01 01:00:02", "2026-01-01T01:00:02.001Z"),
    ("--since", "2026-01-01T02:00+01:00", "2026-01-01T02:00+00:59"),
    ("--until", "2026-01-01 01:00", "2026-01-01 00:59"),
    ("--until", "2026-01-01", "2025-12-31"),
    ("--since", "9999d", "1s"),
])
def test_values_are_read_as_people_type_them(one, option, found, missed):
    assert (listed_ids(one, option, found), listed_ids(one, option, missed)) == ([name(1)], [])
