"""From probe to collector: nothing lost and nothing twice, whatever happens to either."""
import json
import random
import signal
import struct
import sys
import threading
import zlib

import pytest

from collector import Background, Collector, free_endpoint, wait_for
from generated import PCAP_HEADER_SIZE
from probing import FedProbe, assert_same, by_id, keygen, settings
from programs import IUGEN, IUPROBE, IUTCE, json_lines, run


def generated(factory, *options):
    path = factory.mktemp("traffic") / "traffic.pcap"
    run(IUGEN, "-o", path, *options)
    return path


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return generated(tmp_path_factory, "--connections", 300, "--concurrent", 50)


@pytest.fixture(scope="module")
def medium(tmp_path_factory):
    """Several MiB of batches."""
    return generated(tmp_path_factory, "--connections", 2500, "--concurrent", 100)


@pytest.fixture
def empty(small, tmp_path):
    path = tmp_path / "empty.pcap"
    path.write_bytes(small.read_bytes()[:PCAP_HEADER_SIZE])
    return path


def open_records(collector):
    return [record for record in collector.records() if record["end_reason"] is None]


def spool_without_collector(capture, folder):
    """Returns the records, which are left in the spool of that folder."""
    done = run(IUPROBE, "-r", capture, "--all", "--json", "--collector", free_endpoint(), "--spool", folder / "spool",
               *settings(folder, collector_wait="200ms"), status=1)
    assert "unreachable" in done.stderr and "in the spool" in done.stderr
    return json_lines(done.stdout)


def resume(collector, empty, folder):
    """Returns the counters of a run that only sends the spool."""
    collector.collect(empty, "--spool", folder / "spool", "--stats", folder / "stats.json")
    assert not list((folder / "spool").iterdir())
    return json.loads((folder / "stats.json").read_text())


def test_every_kind_of_record_is_stored_as_printed(tmp_path, tmp_path_factory):
    capture = generated(tmp_path_factory, "--scenario", "all", "--connections", 300)
    with Collector(tmp_path / "store") as collector:
        printed = collector.collect(capture) + collector.collect(capture, "--all", "--workers", 3)
        collector.kill()
        assert_same(collector.records(), printed)


def test_records_of_a_corrupted_capture_are_stored_as_printed(tmp_path, tmp_path_factory):
    """One value that the collector refuses would cost its whole batch."""
    capture = generated(tmp_path_factory, "--scenario", "all", "--connections", 1000)
    content, chance, at = bytearray(capture.read_bytes()), random.Random(6), PCAP_HEADER_SIZE
    while at < len(content):
        length = struct.unpack_from("<I", content, at + 8)[0]
        at += 16 + length
        if length > 120 and chance.random() < 0.5:
            content[at - chance.randrange(1, length - 100)] = chance.randrange(256)
    capture.write_bytes(content)
    with Collector(tmp_path / "store") as collector:
        printed = collector.collect(capture, "--all")
        assert any(message["malformed"] for record in printed for message in record["messages"])
        assert_same(collector.records(), printed)


def test_twenty_kills_of_the_collector_lose_and_repeat_nothing(tmp_path, tmp_path_factory):
    capture = generated(tmp_path_factory, "--connections", 10000, "--concurrent", 500)
    chance = random.Random(6)
    with Collector(tmp_path / "store") as collector, \
            FedProbe(capture, "--collector", collector.endpoint, "--spool", tmp_path / "spool", pieces=22) as probe:
        probe.feed()
        wait_for(collector.records)
        for kills in range(1, 21):
            killer = threading.Timer(chance.uniform(0, 0.06), collector.kill)
            killer.start()
            probe.feed()
            killer.join()
            collector.start()
            wait_for(lambda: probe.log.count("is back") >= kills, lambda: probe.log)
        printed = probe.finish()
        assert len(printed) >= 10000
        assert_same(collector.records(), printed)


def test_two_probes_at_once(small, medium, tmp_path):
    with Collector(tmp_path / "store") as collector, \
            FedProbe(small, "--collector", collector.endpoint, pieces=10) as first, \
            FedProbe(medium, "--collector", collector.endpoint.removeprefix("tcp://"), pieces=10) as second:
        for _ in range(9):
            first.feed()
            second.feed()
        printed = first.finish() + second.finish()
        assert_same(collector.records(), printed)


def test_a_file_waits_for_a_late_collector_even_without_a_spool(medium, tmp_path):
    endpoint = free_endpoint()
    with Background(IUPROBE, "-r", medium, "--all", "--json", "--collector", endpoint,
                    *settings(tmp_path, memory="1MiB", collector_wait="2m")) as probe:
        probe.wait_for_log("unreachable")
        with Collector(tmp_path / "store", listen=endpoint) as collector:
            probe.wait()
            assert_same(collector.records(), json_lines(probe.output))


def test_without_collector_and_spool_it_fails_and_says_what_would_help(medium, tmp_path):
    done = run(IUPROBE, "-r", medium, "--all", "--collector", free_endpoint(),
               *settings(tmp_path, memory="1MiB", collector_wait="200ms"), status=1)
    assert "cannot connect" in done.stderr and "--spool" in done.stderr


def test_the_next_run_sends_the_spool_and_a_copy_of_it_changes_nothing(medium, empty, tmp_path):
    printed = spool_without_collector(medium, tmp_path)
    files = {path: path.read_bytes() for path in (tmp_path / "spool").iterdir()}
    assert files and all(path.stat().st_mode & 0o077 == 0 for path in [*files, tmp_path / "spool"])
    with Collector(tmp_path / "store") as collector:
        assert resume(collector, empty, tmp_path)["spool_damaged"] == 0
        for path, content in files.items():
            path.write_bytes(content)
        resume(collector, empty, tmp_path)
        assert_same(collector.records(), printed)


def test_a_signal_ends_the_wait_for_a_collector(small, tmp_path):
    with Background(IUPROBE, "-r", small, "--all", "--collector", free_endpoint(), "--spool", tmp_path / "spool",
                    *settings(tmp_path, collector_wait="1h")) as probe:
        wait_for(lambda: list(tmp_path.glob("spool/*")))
        probe.stop(status=1)
        assert "in the spool" in probe.log


@pytest.mark.parametrize("damage", ["torn end", "header", "batch"])
def test_damage_to_the_spool_costs_one_batch(damage, medium, empty, tmp_path):
    printed = by_id(spool_without_collector(medium, tmp_path))
    (path,) = (tmp_path / "spool").iterdir()
    content, starts = bytearray(path.read_bytes()), [0]
    while starts[-1] < len(content):
        starts.append(starts[-1] + 20 + struct.unpack_from("<I", content, starts[-1] + 8)[0])
    if damage == "torn end":
        del content[-5:]
    else:
        content[starts[2] + (9 if damage == "header" else 30)] ^= 1
    path.write_bytes(content)

    with Collector(tmp_path / "store", "--probe-timeout", "2s") as collector:
        counters = resume(collector, empty, tmp_path)
        assert (counters["spool_damaged"], counters["link_batches_acknowledged"]) == (1, len(starts) - 2)
        wait_for(lambda: not open_records(collector))
        stored = collector.records()
    harmed = [record for record in stored if record != printed[record["id"]]]
    assert 0 < len(harmed) < len(stored) / 2
    assert all(record["delivery_loss"] or record["end_reason"] == "lost" for record in harmed)


def test_a_spool_of_a_newer_release_is_refused_and_kept(small, tmp_path):
    header = b"IUSP" + struct.pack("<III", 2, 0, 0)
    path = tmp_path / "000000000001-default.spool"
    path.write_bytes(header + struct.pack("<I", zlib.crc32(header)))
    done = run(IUPROBE, "-r", small, "--collector", free_endpoint(), "--spool", tmp_path, status=1)
    assert "spool format 2" in done.stderr and path.exists()


def test_two_probes_cannot_share_a_spool(small, tmp_path):
    flags = "--collector", free_endpoint(), "--spool", tmp_path / "deep/spool"
    with FedProbe(small, *flags) as first:
        first.feed()
        first.wait_for_log("unreachable")
        assert "another probe" in run(IUPROBE, "-r", small, *flags, status=1).stderr


def test_a_killed_probe_leaves_a_spool_whose_open_records_end_as_lost(small, empty, tmp_path):
    with FedProbe(small, "--collector", free_endpoint(), "--spool", tmp_path / "spool") as probe:
        probe.feed()
        wait_for(lambda: sum(path.stat().st_size for path in tmp_path.glob("spool/*")) > 100000)
    with Collector(tmp_path / "store", "--probe-timeout", "2s") as collector:
        resume(collector, empty, tmp_path)
        wait_for(lambda: not open_records(collector))
        assert {"lost", "released"} <= {record["end_reason"] for record in collector.records()}


def test_a_dead_probes_records_end_as_lost_across_a_restart_of_the_collector(small, tmp_path):
    with Collector(tmp_path / "store") as collector, FedProbe(small, "--collector", collector.endpoint) as probe:
        probe.feed()
        wait_for(lambda: open_records(collector))
        probe.kill()
    with Collector(tmp_path / "store", "--probe-timeout", "2s") as collector:
        wait_for(lambda: not open_records(collector))
        assert "lost" in {record["end_reason"] for record in collector.records()}


def test_a_probe_that_was_only_away_corrects_its_lost_records(small, tmp_path):
    with Collector(tmp_path / "store", "--probe-timeout", "2s") as collector, \
            FedProbe(small, "--collector", collector.endpoint) as probe:
        probe.feed()
        wait_for(lambda: open_records(collector))
        probe.process.send_signal(signal.SIGSTOP)
        wait_for(lambda: not open_records(collector))
        probe.process.send_signal(signal.SIGCONT)
        printed = probe.finish()
        assert_same(collector.records(), printed)


def small_disk(folder, size):
    """Goes before a command, which then has a file system of that size in the folder."""
    folder.mkdir()
    prefix = "unshare", "-rm", "sh", "-c", f'mount -t tmpfs -o size={size} none "$0" && exec "$@"', folder
    if run(*prefix, "true", status=None).returncode:
        pytest.skip("cannot mount a small file system")
    return prefix


def test_a_full_disk_under_the_spool_makes_a_file_wait(medium, tmp_path):
    on_a_small_disk = small_disk(tmp_path / "d", "600k")
    endpoint = free_endpoint()
    with Background(*on_a_small_disk, IUPROBE, "-r", medium, "--all", "--json", "--collector", endpoint,
                    "--spool", tmp_path / "d", "--stats", tmp_path / "stats.json",
                    *settings(tmp_path, memory="1MiB", collector_wait="2m")) as probe:
        probe.wait_for_log("No space left on device")
        with Collector(tmp_path / "store", listen=endpoint) as collector:
            probe.wait()
            assert_same(collector.records(), json_lines(probe.output))
    counters = json.loads((tmp_path / "stats.json").read_text())
    assert counters["spool_write_failures"] > 0 and counters["spool_damaged"] == 0


def test_a_port_is_read_on_past_a_full_spool_and_the_losses_are_marked(medium, tmp_path):
    endpoint = free_endpoint()
    with Background(IUPROBE, "-i", f"net_pcap0,rx_pcap={medium}", "--all", "--json", "--collector", endpoint,
                    "--spool", tmp_path / "spool", "--stats", tmp_path / "stats.json",
                    *settings(tmp_path, memory="1MiB", spool_size="1MiB")) as probe:
        probe.wait_for_log("memory and spool are full")
        with Collector(tmp_path / "store", listen=endpoint) as collector:
            wait_for(lambda: any(record["delivery_loss"] for record in collector.records()))
            probe.stop()
            collector.collect(medium, "--spool", tmp_path / "spool", "--name", "resumer")
            stored = [record for record in collector.records() if record["probe"] != "resumer"]
        printed = by_id(json_lines(probe.output))
    counters = json.loads((tmp_path / "stats.json").read_text())
    assert counters["spool_full"] > 0 and len(stored) + counters["link_records_dropped"] == len(printed)
    assert all(record["delivery_loss"] or record == printed[record["id"]] for record in stored)


def test_a_full_disk_under_the_store_loses_nothing(medium, tmp_path):
    on_a_disk = small_disk(tmp_path / "d", "40m")
    with Background(*on_a_disk, IUTCE, "serve", "--store", tmp_path / "d/store", "--listen", "0") as collector:
        endpoint = collector.wait_for_log(r"listening on (\S+) ")[1]
        inside = "nsenter", "-t", collector.process.pid, "-U", "-m", "--preserve-credentials"
        run(*inside, "fallocate", "-l", "39m", tmp_path / "d/filler")
        with Background(IUPROBE, "-r", medium, "--all", "--json", "--collector", endpoint,
                        "--spool", tmp_path / "spool", *settings(tmp_path, collector_wait="2m")) as probe:
            probe.wait_for_log("its store is failing")
            run(*inside, "rm", tmp_path / "d/filler")
            probe.wait()
            stored = run(*inside, IUTCE, "export", "--store", tmp_path / "d/store", "--format", "json", "-o", "-")
            assert_same(json_lines(stored.stdout), json_lines(probe.output))
        assert "full" in collector.log and "works again" in collector.log


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP])
def test_records_that_are_open_at_a_fail_over_come_out_whole(fate, small, tmp_path):
    with Collector(tmp_path / "store") as first, Collector(tmp_path / "store") as second, \
            FedProbe(small, *settings(tmp_path, collectors=[first.endpoint, second.endpoint], collector_timeout="2s",
                                      collector_wait="2m")) as probe:
        probe.feed()
        wait_for(lambda: open_records(first))
        first.process.send_signal(fate)
        probe.wait_for_log(f"failing over to {second.endpoint}")
        first.kill()  # it may have been stopped with the store's lock
        printed = probe.finish()
        assert_same(second.records(), printed)


# Runs a command where tce.test is 127.0.0.1, and the name server takes questions and never answers.
WITH_A_MUTE_NAME_SERVER = """
import os, socket, subprocess, sys
files = {"hosts": "127.0.0.1 tce.test", "resolv.conf": "nameserver 127.0.0.1\\noptions timeout:30 attempts:5",
         "nsswitch.conf": "hosts: files dns"}
for name, text in files.items():
    print(text, file=open(name, "w"), flush=True)
    subprocess.run(["mount", "--bind", name, f"/etc/{name}"], check=True)
subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
server = socket.socket(type=socket.SOCK_DGRAM)
server.bind(("127.0.0.1", 53))
server.set_inheritable(True)
os.execvp(sys.argv[1], sys.argv[1:])
"""


def test_a_mute_name_server_holds_up_no_other_collector(small, tmp_path):
    isolated = "unshare", "-rmn", sys.executable, "-c", WITH_A_MUTE_NAME_SERVER
    if run(*isolated, "true", status=None, cwd=tmp_path).returncode:
        pytest.skip("cannot make a network namespace")
    with Background(*isolated, IUTCE, "serve", "--store", "store", cwd=tmp_path) as collector:
        collector.wait_for_log("listening on")
        done = run("nsenter", "-t", collector.process.pid, "-U", "-m", "-n", "--preserve-credentials",
                   IUPROBE, "-r", small,
                   *settings(tmp_path, collectors=["unknown.test", "tce.test"], collector_timeout="2s",
                             collector_wait="1m"), timeout=100)
    assert "failing over to tcp://tce.test:7461" in done.stderr and "name server does not answer" in done.stderr


def test_the_tce_address_chooses_the_collector(tmp_path, tmp_path_factory):
    capture = generated(tmp_path_factory, "--scenario", "all", "--connections", 300)
    addresses = sorted({record["tce_address"] for record in json_lines(run(IUPROBE, "-r", capture, "--json").stdout)}
                       - {None})
    with Collector(tmp_path / "default") as default, Collector(tmp_path / "chosen") as chosen:
        route = {"tce_addresses": ["2001:DB8:0::FFFF", addresses[0]], "collectors": chosen.endpoint}
        printed = default.collect(capture, *settings(tmp_path, routes=[route]))
        assert_same(chosen.records(), [record for record in printed if record["tce_address"] == addresses[0]])
        assert_same(default.records(), [record for record in printed if record["tce_address"] != addresses[0]])


@pytest.mark.parametrize("route, complaint", [
    ({"tce_addresses": "tce.example", "collectors": "localhost:1"}, "not an IPv4 or IPv6 address"),
    ({"tce_addresses": "192.0.2.1"}, "has no collector"),
    ({"collectors": "localhost:1"}, "has no tce_addresses"),
    ({"tce_addresses": "192.0.2.1", "collectors": "http://localhost:1"}, "is not an endpoint"),
])
def test_a_wrong_route_is_refused(route, complaint, small, tmp_path):
    done = run(IUPROBE, "-r", small, "--collector", free_endpoint(), *settings(tmp_path, routes=[route]), status=None)
    assert done.returncode in (1, 2) and complaint in done.stderr


@pytest.mark.parametrize("own, collectors, complaint", [
    ("stranger.key", "tce.pub", "refused this key"),
    ("probe.key", "stranger.pub", "its public key is the one given"),
    (None, None, "requires keys"),
])
def test_a_wrong_key_stores_nothing(own, collectors, complaint, small, tmp_path):
    keygen(tmp_path, "tce", "probe", "stranger")
    keys = {"key_file": tmp_path / own, "collector_keys": tmp_path / collectors} if own else {}
    with Collector(tmp_path / "store", "--key", tmp_path / "tce.key", "--allow", tmp_path / "probe.pub") as collector, \
            Background(IUPROBE, "-r", small, "--collector", collector.endpoint,
                       *settings(tmp_path, collector_wait="2m", **keys)) as probe:
        probe.wait_for_log(complaint)
        probe.kill()
        assert collector.records() == []


def test_a_key_that_is_added_to_the_allow_list_needs_no_restart(small, tmp_path):
    keygen(tmp_path, "tce", "probe")
    (tmp_path / "allowed").mkdir()
    keys = settings(tmp_path, key_file=tmp_path / "probe.key", collector_keys=tmp_path / "tce.pub", collector_wait="2m")
    with Collector(tmp_path / "store", "--key", tmp_path / "tce.key", "--allow", tmp_path / "allowed") as collector, \
            Background(IUPROBE, "-r", small, "--json", "--collector", collector.endpoint, *keys) as probe:
        collector.wait_for_log("refused 127.0.0.1")
        as_windows_saves_it = (tmp_path / "probe.pub").read_text().replace("\n", "\r\n").encode("utf-16")
        (tmp_path / "allowed/probe.pub").write_bytes(as_windows_saves_it)
        probe.wait()
        assert_same(collector.records(), json_lines(probe.output))
