"""iugen's traffic, as tshark reads it, and its command line."""
import signal
import struct
import subprocess
import time
from collections import Counter

import pytest

from generated import generate, read_frames, scenarios_but
from programs import IUGEN, run

CHECKSUMS = ("-o", "ip.check_checksum:TRUE", "-o", "sctp.checksum:CRC-32C")


def tshark(capture, display_filter, *fields):
    options = [word for field in fields for word in ("-e", field)]
    done = run("tshark", "-r", capture, *CHECKSUMS, "-Y", display_filter, "-T", "fields", *options)
    return [line.split("\t") for line in done.stdout.splitlines()]


def values(rows, column=0):
    return [value for row in rows for value in row[column].split(",") if value]


@pytest.fixture(scope="module")
def every_scenario(tmp_path_factory):
    """But for the one whose IE 229 Wireshark misreads."""
    return generate(tmp_path_factory.mktemp("iugen"), *scenarios_but("emergency-cause"), "--connections", 500,
                    "--rncs", 8, "--concurrent", 30, "--traced", 50, "--user-plane", 20)


def test_tshark_finds_nothing_wrong(every_scenario):
    wrong = "_ws.malformed || _ws.expert.severity >= warning || ip.checksum.status != 1 || sctp.checksum.status != 1"
    assert tshark(every_scenario.capture, wrong, "frame.number", "_ws.col.Info", "_ws.expert.message") == []


def test_totals_are_what_tshark_counts(every_scenario):
    rows = tshark(every_scenario.capture, "frame", "ranap.RANAP_PDU", "sctp.chunk_type", "udp.length")
    totals = every_scenario.totals
    assert len(rows) == totals["frames"]
    assert len(values(rows)) == totals["ranap_messages"]
    assert sum(bool(row[2]) for row in rows) == totals["user_plane_frames"]
    assert totals["user_plane_frames"] / totals["frames"] == pytest.approx(0.2, abs=0.02)
    assert {"0", "3", "3,0", "0,0"} <= {row[1] for row in rows}, "DATA and SACK, alone and bundled"


def test_the_demo_is_small_and_varied(tmp_path):
    demo = generate(tmp_path)
    assert demo.totals["frames"] < 3000 and 7 <= len(demo.records) <= 15
    assert Counter(record["end_reason"] for record in demo.records)["relocated"] >= 1
    assert tshark(demo.capture, "ranap.RAB_FailedItem_element", "frame.number")


def test_a_seed_gives_one_capture():
    def capture(seed):
        return run(IUGEN, "-o", "-", "--seed", seed, "--connections", 300, text=False).stdout
    assert capture(7) == capture(7) != capture(8)


def test_frames_come_in_order_of_time_and_near_the_number_asked(tmp_path):
    traffic = generate(tmp_path, "--frames", 20000, "--concurrent", 100, "--gap", 5, "--start", "2027-03-01T00:00:00Z")
    times = [struct.unpack("=II", stamp) for stamp, _ in read_frames(traffic.capture)[1]]
    assert times == sorted(times) and times[0][0] == 1803859200
    assert 20000 <= len(times) < 20500


def test_the_apn_is_sent_as_given(tmp_path):
    traffic = generate(tmp_path, "--scenario", "data-session", "--connections", 1, "--apn", "<b>x</b>.example")
    assert tshark(traffic.capture, "gsm_a.gm.sm.apn", "gsm_a.gm.sm.apn") == [["<b>x</b>.example"]]


def test_real_time_writes_no_frame_early_and_an_interrupt_ends_it_whole():
    command = [IUGEN, "-o", "-", "--real-time", "--connections", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(24)
        for _ in range(10):
            seconds, nanoseconds, length, _ = struct.unpack("=IIII", process.stdout.read(16))
            assert seconds + nanoseconds / 1e9 <= time.time() + 0.002
            process.stdout.read(length)
        process.send_signal(signal.SIGINT)
        assert b"wrote" in process.communicate(timeout=60)[1]
    assert process.returncode == 0


@pytest.mark.parametrize("options, words", [
    (["--rncs", "0"], "--rncs takes a whole number from 1 to 1000"),
    (["--connections", "-5"], "--connections takes a whole number"),
    (["--traced", "nan"], "--traced takes a number from 0 to 100"),
    (["--user-plane", "100"], "--user-plane takes a number"),
    (["--start", "yesterday"], "--start takes"),
    (["--scenario", "nonesuch"], "--list-scenarios"),
    (["--apn", "a..b"], "between dots"),
    (["--apn", "a." * 60], "longer than"),
    (["--subscribers", "5", "--concurrent", "6"], "at least --concurrent"),
    (["--nonesuch"], "unknown option '--nonesuch'"),
    (["--seed"], "--seed needs a value"),
    (["--expect", "--real-time"], "--expect needs a value before --real-time"),
    (["stray"], "unexpected argument"),
])
def test_wrong_usage_gets_one_line_and_writes_nothing(tmp_path, options, words):
    done = run(IUGEN, "-o", tmp_path / "x.pcap", *options, status=2)
    assert words in done.stderr and len(done.stderr.splitlines()) == 1
    assert not (tmp_path / "x.pcap").exists()


@pytest.mark.parametrize("path, words", [("/dev/full", "No space left"), ("/nonesuch/x.pcap", "No such file")])
def test_a_file_that_cannot_be_written_is_named(path, words):
    done = run(IUGEN, "-o", path, status=1)
    assert path in done.stderr and words in done.stderr


def test_every_scenario_ends_when_played_alone(tmp_path):
    for scenario in scenarios_but():
        assert generate(tmp_path, scenario, "--connections", 1).totals["frames"] > 0
