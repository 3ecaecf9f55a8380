"""Watch lists as an operator uses them. tests/unit/watch.c has the forms of entries and files."""
import os
import signal
import socket
import subprocess

import pytest

from collector import PATIENCE, Background, wait_for
from flows import ALICE, BOB, STATUS, direct_transfer, frames, service_request
from generated import generate
from programs import IUPROBE, json_lines, probe_records, run


def connections_of(records, activation, is_wanted=lambda record: True):
    return sorted((frames(record), record["imsi"] or "") for record in records
                  if record["activation"] == activation and is_wanted(record))


@pytest.fixture(scope="module")
def traffic(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("watch"), "--connections", 3000, "--concurrent", 200)


def test_a_million_identities_and_ten_thousand_patterns(traffic, tmp_path):
    """Among them are every third subscriber, those from 500 to 599, and those who end in 77."""
    watched = tmp_path / "watch.txt"
    watched.write_text("".join([*(f"00101{3 * number:010}\n" for number in range(1_000_000)),
                                *(f"imsi:001011{number:04}*\n" for number in range(4999)), "imsi:0010100000005*\n",
                                *(f"imsi:/^001012[0-9]{number:04}/\n" for number in range(4999)), "imsi:/77$/\n"]))

    def is_watched(record):
        number = int((record["imsi"] or "1")[-10:])
        return number % 3 == 0 or number // 100 == 5 or number % 100 == 77

    records = probe_records(traffic.capture, "--all", "--watch-file", watched, "--workers", 3)
    found = connections_of(records, "watch")
    assert found == connections_of(records, "all", is_watched) and 500 < len(found) < 2000


@pytest.mark.parametrize("expression, is_watched", [
    ("imei:00440001000001*", lambda record: (record["imei"] or record["imeisv"] or "").startswith("00440001000001")),
    ("imei:/^004400010001/", lambda record: (record["imei"] or record["imeisv"] or "").startswith("004400010001")),
    (r"nas:/^\x08\x01/", lambda record: any(message["nas"] == "Attach Request" for message in record["messages"])),
])
def test_it_records_the_connections_that_match_from_their_start(traffic, expression, is_watched):
    records = probe_records(traffic.capture, "--all", "--watch", expression)
    assert connections_of(records, "watch") == connections_of(records, "all", is_watched) != []


def test_nas_patterns_cannot_search_what_is_masked(tap):
    call = tap.connect(service_request(ALICE))
    call.up(direct_transfer(b"\x03\x35\x2c7"))  # Start DTMF, with the key 7
    assert len(tap.records("--watch", r"nas:/\x2c7/", "--no-mask")) == 1
    assert tap.records("--watch", r"nas:/\x2c7/") == []


def test_reloads_under_traffic_lose_nothing(traffic, tmp_path):
    """Every version of the list has the same subscribers, in another form."""
    forms = ["imsi:00101000000001*\n", "imsi:/^0010100{7}1.$/\n", "".join(f"00101000000001{n}\n" for n in range(10))]
    watched, stats = tmp_path / "watch.txt", tmp_path / "stats.json"
    watched.write_text(forms[0])
    expected = connections_of(probe_records(traffic.capture, "--watch-file", watched), "watch")
    content = traffic.capture.read_bytes()
    with Background(IUPROBE, "-r", "-", "--json", "--workers", 3, "--watch-file", watched, "--stats", stats,
                    stdin=subprocess.PIPE) as probe:
        reloads = 0
        for start in range(0, len(content), 8192):
            probe.process.stdin.write(content[start:start + 8192])
            if start >= (reloads + 1) * len(content) // 20:
                wait_for(lambda: probe.log.count("reloaded the watch list") == reloads)
                reloads += 1
                watched.write_text(forms[reloads % 3])
                probe.process.send_signal(signal.SIGHUP)
        probe.process.stdin.close()
        probe.wait()
        assert probe.log.count("reloaded the watch list") >= 18
        assert connections_of(json_lines(probe.output), "watch") == expected != []
    assert json_lines(stats.read_text())[0]["frames"] == traffic.totals["frames"]


def test_a_reload_reads_the_configuration_and_leaves_open_records_open(tap, tmp_path):
    settings = tmp_path / "probe.yaml"
    settings.write_text(f"watch: [imsi:{ALICE}]\n")
    call = tap.connect(service_request(ALICE))
    tap.connect(service_request(ALICE), rnc=2).release()
    with Background(IUPROBE, "-r", "-", "--json", "-c", settings, stdin=subprocess.PIPE) as probe:
        probe.process.stdin.write(tap.content())
        probe.process.stdin.flush()
        wait_for(lambda: probe.output)
        settings.write_text(f"watch: [imsi:{BOB}]\n")
        probe.process.send_signal(signal.SIGHUP)
        probe.wait_for_log("reloaded the watch list")
        sent = len(tap.frames)
        call.up(STATUS)
        call.release()
        for imsi in ALICE, BOB:
            tap.connect(service_request(imsi)).release()
        probe.process.communicate(tap.content(sent))
        assert [(record["imsi"], record["message_count"]) for record in json_lines(probe.output)] == [
            (ALICE, 3), (ALICE, 4), (BOB, 3)]


def test_a_reload_during_the_first_load_does_not_end_the_probe(tmp_path):
    watched = tmp_path / "watch.txt"
    os.mkfifo(watched)
    with Background(IUPROBE, "-i", "net_ring0", "--watch-file", watched) as probe:
        with watched.open("w"):
            probe.process.send_signal(signal.SIGHUP)
            watched.unlink()
            watched.write_text(f"{ALICE}\n{BOB}\n")
        probe.wait_for_log("reloaded the watch list: 2 entries")
        probe.stop()


def test_the_watchdog_is_fed_during_a_slow_reload(tmp_path):
    watched, address = tmp_path / "watch.txt", str(tmp_path / "notify")
    watched.write_text(ALICE)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address)
        systemd.settimeout(PATIENCE)
        with Background(IUPROBE, "-i", "net_ring0", "--watch-file", watched,
                        env={**os.environ, "NOTIFY_SOCKET": address}) as probe:
            wait_for(lambda: systemd.recv(100) == b"READY=1")
            watched.unlink()
            os.mkfifo(watched)  # the reload lasts until this is written
            probe.process.send_signal(signal.SIGHUP)
            wait_for(lambda: systemd.recv(100) == b"RELOADING=1")
            assert [systemd.recv(100) for _ in range(2)] == [b"WATCHDOG=1"] * 2
            watched.write_text("IMSI\n")
            probe.wait_for_log(r"watch.txt has no entries.*\n.*reloaded the watch list: 0")


def test_a_bad_list_stops_the_probe_before_it_reads(traffic, tmp_path):
    watched = tmp_path / "watch.csv"
    watched.write_text(f"Name;IMSI\r\nA;{ALICE}\r\nB;1.01E+12\r\n", encoding="utf-16")
    done = run(IUPROBE, "-r", traffic.capture, "--watch-file", watched, status=1)
    assert done.stdout == "" and "watch.csv:3:" in done.stderr and "spreadsheet" in done.stderr
