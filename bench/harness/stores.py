"""The rows that fill a store through the collector, and look subscribers up in it."""
import importlib
import json
import os
import random
import re
import shutil
import socket
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from .bench import Bench
from .processes import IUGEN, IUPROBE, IUTCE, ROOT, Failure, check_count, run, started, tool
from .results import Figure
from .traffic import streamed

SUBSCRIBERS = 200_000
LOOK_UPS = 100


@dataclass
class Spool:
    """Batches that a probe has left for a collector, so that making them is no part of a measurement."""
    folder: Path
    messages: int
    records: int


def spooled(bench: Bench, name: str, *options: object) -> Spool:
    folder = bench.folder / f"spool-{name}-{bench.scaled(SUBSCRIBERS)}"
    counters, settings = folder.with_suffix(".json"), folder.with_suffix(".yaml")
    if not counters.exists() or counters.stat().st_mtime < IUGEN.stat().st_mtime:
        shutil.rmtree(folder, ignore_errors=True)
        settings.write_text("delivery: {spool_size: 8GiB, collector_wait: 2s}\n")
        shape = ["--subscribers", bench.scaled(SUBSCRIBERS), "--concurrent", bench.scaled(100_000), "--rncs", 16,
                 "--traced", 1, "--gap", 100]
        with socket.socket() as deaf, streamed(bench.folder, *shape, *options) as (_, traffic):
            deaf.bind(("127.0.0.1", 0))
            with started(IUPROBE, "-r", "-", "--all", "-c", settings, "--spool", folder, "--stats", counters,
                         "--collector", f"127.0.0.1:{deaf.getsockname()[1]}", stdin=traffic) as probe:
                if probe.child.wait() != 1 or "in the spool" not in probe.log():
                    counters.unlink(missing_ok=True)
                    raise probe.failure("did not leave a spool")
        os.sync()  # or the kernel would write it out during a measurement
    counts = json.loads(counters.read_text())
    return Spool(folder, counts["record_messages"], counts["records"])


def ten_million(bench: Bench) -> Spool:
    return spooled(bench, "first", "--frames", bench.scaled(13_000_000))


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def fill(store: object, spool: Spool) -> tuple[float, float]:
    """The seconds until all is acknowledged, and those that the collector took of its one CPU."""
    with tempfile.TemporaryDirectory(dir=spool.folder.parent) as folder, \
            started("taskset", "-c", max(os.sched_getaffinity(0)), IUTCE, "serve", "--store", store,
                    "--listen", "127.0.0.1:0") as collector:
        links, empty, settings = (Path(folder, name) for name in ("spool", "empty.pcap", "probe.yaml"))
        settings.write_text("delivery: {spool_size: 8GiB, collector_wait: 2m, collector_timeout: 2m}\n")
        shutil.copytree(spool.folder, links, copy_function=os.link)
        empty.write_bytes(bytes.fromhex("d4c3b2a1 0200 0400 00000000 00000000 ffff0000 01000000"))
        collector.wait_until("listen", lambda: "storing in" in collector.log())
        endpoint = re.findall(r"listening on (\S+)", collector.log())[0]
        done = run(IUPROBE, "-r", empty, "-c", settings, "--spool", links, "--collector", endpoint)
        busy = cpu_seconds(collector.child.pid)
        collector.stop()
    return done.seconds, busy


def look_ups(bench: Bench, store: object) -> list[float]:
    """The median time in each run, each for other subscribers."""
    chance = random.Random(1)

    def sample() -> float:
        imsis = [f"00101{number:010}" for number in chance.sample(range(1, bench.scaled(SUBSCRIBERS)), LOOK_UPS)]
        lines = [line.split() for line in run(tool("look-up"), store, *imsis).output.splitlines()]
        times = [float(seconds) for seconds, messages in lines if int(messages) > 0]
        if len(times) < LOOK_UPS // 2:
            raise Failure(f"only {len(times)} of {LOOK_UPS} subscribers were found in {store}")
        return statistics.median(times)
    return bench.repeat(sample)


def check_folder(store: Path, *spools: Spool) -> None:
    with closing(sqlite3.connect(store / "store.sqlite")) as database:
        records, messages = database.execute("SELECT count(*), sum(message_count) FROM records").fetchone()
    check_count("stored records", records, sum(spool.records for spool in spools))
    check_count("stored messages", messages, sum(spool.messages for spool in spools))


def sqlite(bench: Bench) -> list[Figure]:
    """A collector on one core storing ten million messages in SQLite, and look-ups by IMSI"""
    first = ten_million(bench)
    rest = spooled(bench, "rest", "--connections", bench.scaled(1_000_000) - first.records, "--seed", 2,
                   "--start", "2026-01-01T01:00:00Z")
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
        store = Path(folder)
        seconds, busy = fill(store, first)
        check_folder(store, first)
        size = sum(path.stat().st_size for path in store.iterdir())
        times = look_ups(bench, store)
        fill(store, rest)
        check_folder(store, first, rest)
        return [
            Figure("SQLite: stored durably, on one core", "messages/s", [first.messages / seconds], at_least=300e3),
            Figure("SQLite: for each second of CPU", "messages/s", [first.messages / busy], name="sqlite-cpu"),
            Figure("SQLite: disk for each message", "bytes", [size / first.messages], name="sqlite-size"),
            Figure("SQLite: IMSI look-up in ten million messages", "s", times, name="sqlite-look-up"),
            Figure("SQLite: IMSI look-up in a million records", "s", look_ups(bench, store), at_most=0.01,
                   name="sqlite-million"),
        ]


def clickhouse(bench: Bench) -> list[Figure]:
    """The same in one ClickHouse server"""
    sys.path.append(str(ROOT / "tests"))
    servers = importlib.import_module("clickhouse")
    spool = ten_million(bench)
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder, \
            servers.servers(Path(folder).resolve() / "data", 1) as (server,):
        def number(sql: str) -> int:
            return int(server.query(f"SELECT {sql}")[0][0])

        store = servers.address([server], "bench")
        seconds, busy = fill(store, spool)
        calm = 0
        while calm < 10:
            time.sleep(0.2)
            calm = 0 if number("count() FROM system.merges") else calm + 1
        busy += cpu_seconds(server.process.pid)
        check_count("stored records", number("count() FROM bench.records FINAL"), spool.records)
        check_count("stored messages", number("count() FROM bench.messages FINAL"), spool.messages)
        size = number("sum(bytes_on_disk) FROM system.parts WHERE active")
        return [
            Figure("ClickHouse: stored, collector on one core", "messages/s", [spool.messages / seconds], "sqlite"),
            Figure("ClickHouse: for each second of CPU, with the server's", "messages/s", [spool.messages / busy],
                   "sqlite-cpu", name="clickhouse-cpu"),
            Figure("ClickHouse: disk for each message", "bytes", [size / spool.messages], "sqlite-size",
                   name="clickhouse-size"),
            Figure("ClickHouse: IMSI look-up in ten million messages", "s", look_ups(bench, store), "sqlite-look-up",
                   name="clickhouse-look-up"),
        ]
