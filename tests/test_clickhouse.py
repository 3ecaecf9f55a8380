"""What only a store in ClickHouse does, on real servers."""
import os
import re
import select
import signal
import socket
from collections import Counter

import pytest

import clickhouse
import stores
from collector import Collector, wait_for
from probing import FedProbe, assert_same
from programs import IUGEN, ROOT, run
from stores import ALL, DAY, NEW_YEAR, Record, days_ago, deliver, digits, files_with, iutce, listed, listed_ids, name

shards = stores.shards  # a fixture
IMSI = "001019876543210"


@pytest.fixture
def database():
    return next(stores.databases)


@pytest.fixture
def cluster(shards, database):
    return clickhouse.address(shards, database)


def traffic(path, *options):
    run(IUGEN, "-o", path, *options)
    return path


def count(server, rows):
    return int(server.query(f"SELECT count() FROM {rows}")[0][0])


def test_killing_a_collector_and_then_a_shard_loses_and_repeats_nothing(shards, cluster, database, tmp_path):
    captures = [traffic(tmp_path / f"{seed}.pcap", "--seed", seed, "--connections", 2000, "--concurrent", 200)
                for seed in (1, 2)]

    def probe(number, *collectors):
        route = [word for collector in collectors for word in ("--collector", collector.endpoint)]
        return FedProbe(captures[number], *route, "--spool", tmp_path / f"spool{number}", pieces=6)

    def feed(until):
        for each in probes:
            each.feed()
        wait_for(until, lambda: "\n".join(each.log for each in [*probes, first, second]))

    def open_by_boot():
        return Counter(each[:12] for each in listed_ids(cluster, "--open"))

    with Collector(cluster) as first, Collector(cluster) as second, \
            probe(0, first, second) as left, probe(1, second, first) as right:
        probes = left, right
        feed(until=lambda: len(open_by_boot()) == 2)
        left.feed()
        first.kill()
        feed(until=lambda: f"failing over to {second.endpoint}" in left.log)
        stored = len(listed_ids(cluster))
        right.feed()
        wait_for(lambda: len(listed_ids(cluster)) > stored)

        left.feed()
        shards[1].kill()
        try:
            right.feed()
            feed(until=lambda: all(list(tmp_path.glob(f"spool{number}/*.spool")) for number in (0, 1)))
            second.wait_for_log("a shard does not answer")
            for command in ["list"], ["list", "--imsi", IMSI], ["erase", "--imsi", IMSI]:
                refused = iutce(command[0], cluster, *command[1:], status=1)
                assert "a shard does not answer" in refused.stderr and not refused.stdout
        finally:
            shards[1].start()
        printed = left.finish() + right.finish()
        assert len(printed) >= 4000
        assert_same(second.records(), printed)
    assert sorted(listed_ids(cluster)) == sorted(record["id"] for record in printed)
    subscribers = [{imsi for imsi, in shard.query(f"SELECT DISTINCT imsi FROM {database}.records_local")} - {""}
                   for shard in shards]
    assert all(subscribers) and not subscribers[0] & subscribers[1]


def test_a_shard_that_hangs_neither_starves_the_watchdog_nor_delays_a_stop(shards, cluster, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(20)
        supervised = {**os.environ, "NOTIFY_SOCKET": systemd.getsockname()}
        with Collector(cluster, "--max-age", "1d", env=supervised) as collector:
            shards[1].process.send_signal(signal.SIGSTOP)
            try:
                collector.process.send_signal(signal.SIGHUP)  # for retention, which asks each server
                while select.select([systemd], [], [], 0)[0]:
                    systemd.recv(100)
                assert [systemd.recv(100) for _ in range(6)].count(b"WATCHDOG=1") >= 4
                collector.stop()
                assert "had not answered when iutce was told to stop" in collector.log
            finally:
                shards[1].process.send_signal(signal.SIGCONT)


def test_copy_gives_the_same_records_also_when_repeated(cluster, tmp_path):
    folder = tmp_path / "store"
    unfinished = [Record(number, more=[(4, ALL)]) for number in range(1, 3001)]
    with Collector(folder) as collector:
        capture = traffic(tmp_path / "rules.pcap", "--scenario", "all", "--connections", 150)
        finished = collector.collect(capture, "--all")
        deliver(collector, 1, *(event for record in unfinished for event in (record.begin(), record.message(1))))
    for _ in range(2):
        assert f"copied {len(finished) + 3000} records" in iutce("copy", folder, "--to", cluster).stderr
        assert_same(listed(cluster), listed(folder))
    with Collector(cluster) as collector:
        deliver(collector, 2, unfinished[0].message(2), unfinished[0].end())
    assert "released" in iutce("show", cluster, name(1)).stdout


def test_erase_leaves_no_row_and_no_file_that_names_the_subscriber(shards, cluster, database):
    records = [Record(number, imsi=IMSI, start=NEW_YEAR + number % 3 * DAY) for number in range(1, 21)]
    with Collector(cluster) as collector:
        deliver(collector, 1, *(event for record in records for event in (record.begin(), record.message(1))))
        deliver(collector, 2, records[0].absorb(records[1]), *(record.end() for record in records[:1] + records[2:10]))
    assert all(files_with(shard.data / "data" / database, IMSI.encode()) for shard in shards)
    assert "erased 19 records" in iutce("erase", cluster, "--imsi", IMSI).stdout
    for table in "messages", "absorptions", "open_records", "records", "records_by_reference", "record_ids":
        assert count(shards[0], f"{database}.{table}") == 0, table
    traces = IMSI.encode(), digits(IMSI).to_bytes(8, "little")
    wait_for(lambda: not any(files_with(shard.data / "data" / database, *traces) for shard in shards))


def test_retention_drops_whole_days_of_every_table(shards, cluster, database):
    with Collector(cluster) as collector:
        records = [Record(number, start=days_ago(5 if number > 1 else 0.01)) for number in range(1, 12)]
        deliver(collector, 1, *(event for record in records for event in record.whole()))
    with Collector(cluster, "--max-age", "2d"):
        wait_for(lambda: count(shards[0], f"{database}.records") == 1)
    for table, rows in ("messages", 2), ("records_by_reference", 1), ("record_ids", 1):
        assert count(shards[0], f"{database}.{table}") == rows


def test_finished_records_are_cleared_out_of_the_open_ones(shards, cluster, database):
    records = [Record(number) for number in range(1, 5001)]
    starts = [record.begin() for record in records]
    with Collector(cluster) as collector:
        deliver(collector, 2, *(record.end() for record in records[1:]))
        for _ in range(10):  # so many rows make it worth while
            deliver(collector, 1, *starts)
        wait_for(lambda: count(shards[0], f"{database}.open_records FINAL") == 1, lambda: collector.log)
    assert listed_ids(cluster, "--open") == [name(1)]


def test_a_reader_needs_only_one_server_and_a_newer_store_is_refused(shards, cluster, database):
    with Collector(cluster) as collector:
        deliver(collector, 1, *(event for number in range(1, 11) for event in Record(number).whole()))
    one = clickhouse.address(shards[1:], database)
    assert len(listed_ids(one)) == 10
    assert "list each once" in iutce("erase", one, "--imsi", "001010000000001", status=1).stderr
    assert "not made for that cluster" in iutce("list", one + "?cluster=other", status=1).stderr
    shards[0].query(f"DROP TABLE {database}.store_format")
    shards[0].query(f"CREATE VIEW {database}.store_format AS SELECT toUInt64(2) AS version, 'pair' AS cluster")
    assert "upgrade iutce" in iutce("serve", cluster, "--listen", "127.0.0.1:0", status=1).stderr


def test_credentials_come_from_a_file_or_the_environment_and_are_never_shown(shards, database, tmp_path):
    store = clickhouse.address(shards[:1], database)
    right = {**os.environ, "CLICKHOUSE_USER": clickhouse.USER, "CLICKHOUSE_PASSWORD": clickhouse.PASSWORD}
    wrong = {**right, "CLICKHOUSE_PASSWORD": "s3cret, but wrong"}
    (tmp_path / "my login").write_bytes(f"\ufeff{clickhouse.USER}:{clickhouse.PASSWORD}\r\n".encode())
    with Collector(store, env=right) as collector:
        deliver(collector, 1, *Record(1).whole())
        shown = collector.log
    assert name(1) in iutce("list", f"{store}?credentials={tmp_path}/my%20login", env=wrong).stdout
    for address, complaint in [(store, "credentials were refused"),
                               (store.replace("//", "//me:s3cret@"), "a password in the address"),
                               (store.replace("//", "//me:s3cret?x@"), "write a ClickHouse address as"),
                               (store + "?password=s3cret", "takes cluster=NAME")]:
        shown += (refusal := iutce("list", address, env=wrong, status=1).stderr)
        assert complaint in refusal
    assert "s3cret" not in shown + shards[0].log


def test_https_checks_the_certificate(tmp_path):
    for authority in "right", "other":
        run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/CN={authority}", "-addext",
            "subjectAltName=IP:127.0.0.1", "-keyout", f"{authority}.key", "-out", f"{authority}.pem", cwd=tmp_path)
    (port,) = clickhouse.free_ports(1)
    secure = (f"<https_port>{port}</https_port><openSSL><server><verificationMode>none</verificationMode>"
              f"<certificateFile>{tmp_path}/right.pem</certificateFile>"
              f"<privateKeyFile>{tmp_path}/right.key</privateKeyFile></server></openSSL>")
    store = f"clickhouses://127.0.0.1:{port}/secure"
    with clickhouse.servers(tmp_path / "data", 1, secure):
        with Collector(f"{store}?ca={tmp_path}/right.pem") as collector:
            deliver(collector, 1, *Record(1).whole())
            assert len(collector.records()) == 1
        for address in store, f"{store}?ca={tmp_path}/other.pem", collector.store.replace("127.0.0.1", "localhost"):
            assert "its certificate must name that host" in iutce("list", address, status=1).stderr


@pytest.mark.parametrize("ending, complaint", [
    ("/a;DROP", "a ClickHouse database's name"),
    ("/a?cluster=x'y", "a ClickHouse cluster's name"),
    ("/a?cluster=missing", "has no cluster 'missing'"),
    (",127.0.0.1:99999/a", "write a ClickHouse address as"),
])
def test_a_wrong_address_is_explained(shards, ending, complaint):
    address = f"clickhouse://{shards[0].host}{ending}"
    assert complaint in iutce("serve", address, "--listen", "127.0.0.1:0", status=1).stderr


def test_the_native_port_is_told_from_the_http_one(shards):
    native = shards[0].query("SELECT port FROM system.clusters")[0][0]
    assert "HTTP" in iutce("list", f"clickhouse://127.0.0.1:{native}/a", status=1).stderr


def test_the_queries_of_the_docs_give_what_the_records_say(shards, tmp_path):
    with Collector(clickhouse.address(shards, "iuprobe")) as collector:
        records = collector.collect(traffic(tmp_path / "day.pcap", "--connections", 1500, "--concurrent", 100), "--all")
    queries = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/clickhouse.md").read_text(), re.DOTALL)
    by_rnc, causes, troubled, names = map(shards[0].query, queries)

    messages = {(each["frame"], each["pdu"], each["name"]) for record in records for each in record["messages"]}
    records = [record for record in records if record["activation"] == "all"]
    calls = [record for record in records if record["activity"] == "call" and record["rnc"]]
    failed = [record for record in records if record["outcome"] == "failed"]
    assert {int(row[0]): int(row[1]) for row in by_rnc} == Counter(record["rnc"]["id"] for record in calls)
    assert sum(int(row[2]) for row in by_rnc) == sum(record["outcome"] == "failed" for record in calls) > 0
    assert sum(int(row[-1]) for row in causes) == len(failed)
    assert int(troubled[0][1]) == max(Counter(record["imsi"] for record in failed if record["imsi"]).values())
    assert Counter(row[1] for row in names for _ in range(int(row[2]))) == Counter(each[2] for each in messages)
