"""What every store does alike: SQLite, one ClickHouse server, and a cluster of two."""
import pytest

import stores
from collector import Collector, wait_for
from probing import assert_same
from programs import IUGEN, json_lines, run
from stores import (ALL, DAY, NEW_YEAR, RELOCATED, SECOND, Record, days_ago, deliver, digits, iutce, listed, listed_ids,
                    name, new_store)
from web_client import api

shards, store = stores.shards, stores.store  # fixtures
FIRST, SECOND_UE = "001010000000001", "001010000000002"


@pytest.fixture(scope="module", params=["sqlite", "server", "cluster"])
def filled(request, tmp_path_factory):
    """A store with every scenario and more than a page of records, and those records in order."""
    folder = tmp_path_factory.mktemp("filled")
    run(IUGEN, "-o", folder / "rules.pcap", "--scenario", "all", "--connections", 200)
    run(IUGEN, "-o", folder / "busy.pcap", "--connections", 2200, "--concurrent", 200, "--start=2026-01-01T23:59:00Z")
    with Collector(new_store(request, folder), "--http", "127.0.0.1:0") as collector:
        records = collector.collect(folder / "rules.pcap") + collector.collect(folder / "busy.pcap", "--all")
        yield collector, sorted(records, key=lambda r: (r["start"], r["id"][:12], int(r["id"][13:])))


def frames(record):
    return [message["frame"] for message in record["messages"]]


def total(store, member):
    exported = iutce("export", store, "--total", member, "--format", "json", "-o", "-").stdout
    return [record["id"] for record in json_lines(exported)]


def test_records_come_back_as_the_probe_printed_them_and_in_order(filled):
    collector, records = filled
    ids = [record["id"] for record in records]
    assert_same(collector.records(), records)
    assert listed_ids(collector.store) == ids
    assert listed_ids(collector.store, "--newest", "--limit", 2100) == ids[::-1][:2100]


def test_each_filter_finds_exactly_its_records(filled):
    collector, records = filled

    def some(key):
        return next(record[key] for record in records if record[key])

    def equipment(record):
        return (record["imei"] or record["imeisv"] or "")[:14]

    imsi, imeisv, reference, trsr = map(some, ("imsi", "imeisv", "trace_reference", "trsr"))
    since, until = "2026-01-02T00:00:10", "2026-01-02T00:00:20"
    for words, matches in [
        (["--imsi", imsi], lambda r: r["imsi"] == imsi),
        (["--imsi", imsi[:-2] + "*"], lambda r: (r["imsi"] or "").startswith(imsi[:-2])),
        (["--imei", imeisv], lambda r: equipment(r) == imeisv[:14]),
        (["--reference", reference.upper()], lambda r: r["trace_reference"] == reference),
        (["--reference", reference[:4] + "*"], lambda r: (r["trace_reference"] or "").startswith(reference[:4])),
        (["--trsr", trsr], lambda r: r["trsr"] == trsr),
        (["--rnc", "001-01/18"], lambda r: r["rnc"] == {"plmn": "001-01", "id": 18}),
        (["--activity", "call", "--outcome", "failed"], lambda r: (r["activity"], r["outcome"]) == ("call", "failed")),
        (["--since", since + "Z", "--until", until + "Z"], lambda r: r["end"] >= since and r["start"][:19] <= until),
        (["--until", "2026-01-01"], lambda r: r["start"] < "2026-01-02"),
    ]:
        expected = [record["id"] for record in records if matches(record)]
        assert 0 < len(expected) < len(records), words
        assert listed_ids(collector.store, *words) == expected, words
    nothing = iutce("list", collector.store, "--imsi", imsi[:-2])
    assert not nothing.stdout and f"try --imsi '{imsi[:-2]}*'" in nothing.stderr


def test_the_page_reads_it(filled):
    collector, records = filled
    record = next(record for record in records if record["imsi"])
    found = api(collector, "records", imsi=record["imsi"])["records"]
    assert {each["id"] for each in found} == {each["id"] for each in records if each["imsi"] == record["imsi"]}
    assert [step["message"] for step in api(collector, f"records/{record['id']}/flow")["steps"]] == record["messages"]


def test_an_open_record_is_followed_and_a_repeated_batch_changes_nothing(store):
    record = Record(1)
    opening = [record.begin(), record.message(1), record.message(2)]
    with Collector(store) as collector:
        for _ in range(2):
            deliver(collector, 1, *opening)
            assert [(each["end_reason"], frames(each)) for each in listed(store, "--open")] == [(None, [1, 2])]
        assert listed_ids(store, "--since", "2030-01-01") == [name(1)]
        ending = [record.message(3), record.end()]
        for sequence, events in (2, ending), (1, opening), (2, ending):
            deliver(collector, sequence, *events)
            collector.kill()
            collector.start()
    assert [(each["end_reason"], each["delivery_loss"], frames(each)) for each in listed(store)] == [
        ("released", False, [1, 2, 3])]
    assert listed_ids(store, "--open") == listed_ids(store, "--since", "2030-01-01") == []


def test_a_record_is_found_by_the_identity_that_it_learnt_last(store):
    record = Record(1, imsi=FIRST)
    with Collector(store) as collector:
        deliver(collector, 1, record.begin(), record.message(1))
        record.imsi = SECOND_UE
        deliver(collector, 2, record.event(2))
        assert (listed_ids(store, "--imsi", FIRST), listed_ids(store, "--imsi", SECOND_UE)) == ([], [name(1)])


def test_absorbed_records_vanish_and_leave_their_messages(store):
    first, second, third = Record(1), Record(2), Record(3)
    with Collector(store) as collector:
        deliver(collector, 1, first.begin(), first.message(3), second.begin(), second.message(2), third.begin(),
                third.message(1))
        deliver(collector, 2, second.absorb(third))
        deliver(collector, 3, first.absorb(second), first.message(4), first.end())
    assert [(each["id"], each["delivery_loss"], frames(each)) for each in listed(store)] == [
        (name(1), False, [1, 2, 3, 4])]
    assert "has no record" in iutce("show", store, name(2), status=1).stderr


def test_missing_events_are_marked(store):
    gapped, headless = Record(1), Record(2, imsi=SECOND_UE, start=NEW_YEAR + SECOND)
    events = gapped.whole(3)
    del events[2]
    with Collector(store) as collector:
        deliver(collector, 1, *events, headless.message(1))
    assert [(each["imsi"], each["delivery_loss"], frames(each)) for each in listed(store)] == [
        (FIRST, True, [1, 3]), (SECOND_UE, True, [1])]


def test_a_silent_probes_record_is_lost_until_it_speaks_again(store, tmp_path):
    record = Record(1, more=[(4, ALL)])
    with Collector(store) as collector:
        deliver(collector, 1, record.begin(), record.message(1))
    with Collector(store, "--probe-timeout", "2s", "--xml", tmp_path / "xml") as collector:
        wait_for(lambda: list(tmp_path.glob("xml/[!.]*")))
        assert [(each["end_reason"], frames(each)) for each in listed(store)] == [("lost", [1])]
        assert listed_ids(store, "--open") == []
        deliver(collector, 2, record.message(2), record.end())
    assert [(each["end_reason"], frames(each)) for each in listed(store)] == [("released", [1, 2])]


def test_the_total_trace_joins_probes_and_follows_relocations(store):
    later = NEW_YEAR + 2 * SECOND
    after_the_first = [(32, b"\x0a\x0b\x0c"), (33, 1), (34, 7)]
    to_rnc_18 = [(4, ALL), (35, 1), (36, 18)]
    with Collector(store) as collector:
        deliver(collector, 1, *Record(1, more=[(18, 1), (19, 7)]).whole(3, RELOCATED),
                *Record(2, imsi=SECOND_UE).whole(), *Record(3, reference="0f0f0f").whole(),
                *Record(4, reference="", more=to_rnc_18).whole(3, RELOCATED))
        deliver(collector, 1, *Record(1, start=NEW_YEAR + DAY, rnc=19).whole(),
                *Record(2, imsi="", start=later, reference="0d0d0d", more=after_the_first).whole(),
                *Record(3, start=later, reference="", rnc=18, more=[(4, ALL)]).whole(),
                *Record(4, start=NEW_YEAR + DAY, reference="", rnc=18, more=[(4, ALL)]).whole(), boot=0xdef)

    for members in [name(1), name(2, 0xdef), name(1, 0xdef)], [name(4), name(3, 0xdef)], [name(2)]:
        for member in members:
            assert total(store, member) == members


def test_a_capture_that_was_read_twice_is_in_a_total_trace_once(store):
    with Collector(store) as collector:
        for boot in 0xabc, 0xdef:
            deliver(collector, 1, *Record(1).whole(), *Record(2, start=NEW_YEAR + DAY).whole(), boot=boot)
    for boot in 0xabc, 0xdef:
        assert total(store, name(2, boot)) == [name(1, boot), name(2, boot)]


def test_erase_takes_one_subscriber_while_the_collector_runs(store):
    with_imei = [(28, digits("004400010000020"))]
    finished, half = Record(1, more=with_imei), Record(2, imsi="")
    unfinished, other = Record(3), Record(4, imsi=SECOND_UE)
    with Collector(store) as collector:
        deliver(collector, 1, *(each for record in (finished, half, unfinished, other)
                                for each in (record.begin(), record.message(record.number))))
        deliver(collector, 2, finished.absorb(half), finished.end())
        assert f"erased 2 records of IMSI {FIRST}" in iutce("erase", store, "--imsi", FIRST).stdout
        assert "erased 0 records" in iutce("erase", store, "--imsi", FIRST).stdout
        deliver(collector, 3, other.message(5), other.end())
    assert [(each["id"], frames(each)) for each in listed(store)] == [(name(4), [4, 5])]
    assert listed_ids(store, "--reference", "0a0b0c") == [name(4)]


def test_retention_by_age_spares_recent_and_open_records(store):
    old, lost, recent, lasting = (Record(number, start=days_ago(days)) for number, days in enumerate((9, 8, 1, 7), 1))
    with Collector(store, "--probe-timeout", "2s") as collector:
        deliver(collector, 1, lost.begin(), lost.message(1), boot=0xdef)
        wait_for(lambda: not listed_ids(store, "--open"))
    with Collector(store) as collector:
        deliver(collector, 1, old.begin(), old.message(1), lasting.begin(), lasting.message(1))
        deliver(collector, 2, old.end(), *recent.whole())
    with Collector(store, "--max-age", "3d") as collector:
        wait_for(lambda: listed_ids(store) == [name(4), name(3)], lambda: f"{listed(store)}\n{collector.log}")
    assert frames(listed(store)[1]) == [1, 2]


def test_retention_by_size_removes_the_oldest(store, tmp_path):
    run(IUGEN, "-o", tmp_path / "old.pcap", "--connections", 4000, "--start=2025-12-01T00:00:00Z")
    with Collector(store) as collector:
        count = len(collector.collect(tmp_path / "old.pcap", "--all"))
        deliver(collector, 1, *Record(1).whole())
    before = listed_ids(store)
    with Collector(store, "--max-size", "1MiB") as collector:
        wait_for(lambda: len(listed_ids(store)) < count // 2, lambda: collector.log)
        collector.stop()
    after = listed_ids(store)
    assert after and after == before[-len(after):]


def test_text_in_a_filter_is_refused_and_reading_makes_no_store(store):
    assert "give the digits" in iutce("list", store, "--imsi", "1' OR '1'='1", status=2).stderr
    for command in ["list"], ["erase", "--imsi", FIRST], ["show", name(1)], ["list"]:
        assert "no store" in iutce(command[0], store, *command[1:], status=1).stderr
