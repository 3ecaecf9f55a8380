"""The whole probe on DPDK ports: the records must be those that the same traffic gives from a file."""
import json
import signal
import struct

import pytest

from collector import Background, wait_for
from generated import assert_same_records, generate, read_frames, write_frames
from programs import IUPROBE, IUTCE, json_lines, probe_records
from taps import Namespace

TIMELESS = ("domain", "direction", "name", "pdu", "source", "destination")


def assert_same_as_from_file(records, capture):
    expected = [{key: value for key, value in record.items() if key not in ("id", "start", "end")}
                for record in probe_records(capture, "--all")]
    assert len(expected) > 20
    assert_same_records(records, expected, TIMELESS)


def wait_for_frames(probe, count, prefix=()):
    """Asks the probe's own metrics."""
    address = probe.wait_for_log(r"(http://\S+?)/")[1]

    def has_all():
        with Background(*prefix, "curl", "--silent", "--noproxy", "*", f"{address}/metrics") as curl:
            curl.wait()
            return any(line.startswith("iuprobe_frames_total") and line.endswith(f" {count}")
                       for line in curl.output.splitlines())
    wait_for(has_all, lambda: f"{count} frames:\n{probe.log}")


def cut_short(traffic):
    """Leaves records open, which only a clean stop delivers. Gives the number of frames."""
    header, frames = read_frames(traffic.capture)
    write_frames(traffic.capture, header, frames[:-60])
    return len(frames) - 60


@pytest.mark.parametrize("workers", [1, 3])
def test_a_virtual_port(tmp_path, workers):
    traffic = generate(tmp_path, "--user-plane=30")
    count = cut_short(traffic)
    with Background(IUPROBE, "-i", f"net_pcap0,rx_pcap={traffic.capture}", "--all", "--json", "--workers", workers,
                    "--metrics=127.0.0.1:0") as probe:
        wait_for_frames(probe, count)
        probe.stop()
        assert_same_as_from_file(json_lines(probe.output), traffic.capture)


def split_by_direction(capture, folder):
    """Writes a tcpreplay cache file, which sends each frame out of one of two interfaces."""
    frames = [data for _, data in read_frames(capture)[1]]
    bits = bytearray((len(frames) + 3) // 4)
    for position, data in enumerate(frames):
        bits[position // 4] |= (2 | (data[26:30] < data[30:34])) << position % 4 * 2
    (folder / "directions").write_bytes(struct.pack(">8s4sQHH", b"tcpprep", b"04", len(frames), 4, 0) + bits)
    return folder / "directions"


@pytest.mark.parametrize("method, legs, workers, stop", [
    ("af_xdp", 1, 1, signal.SIGINT), ("af_packet", 1, 2, signal.SIGTERM), ("af_packet", 2, 1, signal.SIGINT),
    ("af_packet", 2, 3, signal.SIGTERM)])
def test_a_veth_tap_into_a_collector(tmp_path, method, legs, workers, stop):
    traffic = generate(tmp_path, "--user-plane=30")
    count = cut_short(traffic)
    store, stats, endpoint = tmp_path / "store", tmp_path / "stats.json", "tcp://127.0.0.1:7461"
    with Namespace() as network, network.start(IUTCE, "serve", "--store", store, "--listen", endpoint) as collector:
        for leg in range(legs):
            network.add_leg(leg)
        with network.start(IUPROBE, *(f"-itap{leg}" for leg in range(legs)), "--method", method, "--workers", workers,
                           "--all", "--collector", endpoint, "--stats", stats, "--metrics=127.0.0.1:0") as probe:
            probe.wait_for_log("capturing on")
            second_leg = ["--cachefile", split_by_direction(traffic.capture, tmp_path), "-I", "line1"] * (legs - 1)
            network.run("tcpreplay", "--timer=nano", "--pps=5000", "-i", "line0", *second_leg, traffic.capture)
            assert network.run("cat", f"/sys/class/net/line{legs - 1}/statistics/tx_packets").stdout != "0\n"
            wait_for_frames(probe, count, network.prefix)
            probe.process.send_signal(stop)
            probe.wait()
        collector.stop()
        records = json_lines(network.run(IUTCE, "export", "--store", store, "--format=json", "-o-").stdout)
    assert json.loads(stats.read_text())["port_drops"] == 0
    assert any(record["end_reason"] == "capture-end" for record in records)
    assert_same_as_from_file(records, traffic.capture)
