"""Every frame and every message is in exactly one counter, and the closing summary says what --stats does."""
import random
import re
import struct

import pytest

from generated import generate, read_frames
from programs import IUPROBE, json_lines, run


def spoilt(frame, dice):
    """The captured bytes, and the length on the wire."""
    data = bytearray(frame)
    harm = dice.randrange(20)
    if harm == 0:  # by a snap length
        return data[:dice.randrange(len(data))], len(data)
    if harm == 1:
        del data[dice.randrange(len(data)):]
    elif harm == 2:
        data[:] = dice.randbytes(dice.randrange(200))
    elif harm < 6:
        data[dice.randrange(12, len(data))] = dice.randrange(256)
    return data, len(data)


def write_damaged(path, header, frames):
    """Returns how many whole frames the file has; it ends within another."""
    dice = random.Random(1)
    kept = [each for each in frames for _ in range(dice.choices((0, 1, 2), (1, 48, 1))[0])]
    records = [stamp + struct.pack("=II", len(data), length) + data
               for stamp, frame in kept for data, length in [spoilt(frame, dice)]]
    path.write_bytes(header + b"".join(records) + records[0][:10])
    return len(records)


def checked_counters(capture, *flags):
    stats = capture.with_name("stats.json")
    done = run(IUPROBE, "-r", capture, "--all", "--json", "--stats", stats, *flags)
    (counters,) = json_lines(stats.read_text())

    def named(prefix):
        return {name.removeprefix(prefix): n for name, n in counters.items() if name.startswith(prefix) and n}

    assert sum(named("frames_").values()) == counters["frames"]
    assert counters["ranap_messages"] + sum(named("messages_").values()) == counters["transport_messages"]
    assert counters["records"] == len(done.stdout.splitlines())

    totals = re.search(r"(\d+) frames, (\d+) RANAP messages, (\d+) connections, (\d+) records", done.stderr).groups()
    assert list(map(int, totals)) == [counters[name] for name in ("frames", "ranap_messages", "connections", "records")]
    fates = re.findall(r"(\d+) (\w+)", re.search(r"frames: (.*)", done.stderr)[1])
    assert {name: int(count) for count, name in fates} == named("frames_")
    return counters


@pytest.fixture(scope="module")
def traffic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accounting")
    return generate(folder, "--scenario", "all", "--connections", 600, "--user-plane", 10)


def test_clean_input_gives_the_generators_totals(traffic):
    counters = checked_counters(traffic.capture)
    assert [counters[name] for name in ("frames", "frames_user_plane", "ranap_messages")] == [
        traffic.totals[name] for name in ("frames", "user_plane_frames", "ranap_messages")]


@pytest.mark.parametrize("workers", [1, 3])
def test_damaged_input_adds_up(traffic, tmp_path, workers):
    capture = tmp_path / "damaged.pcap"
    written = write_damaged(capture, *read_frames(traffic.capture))
    counters = checked_counters(capture, "--workers", workers)
    assert counters["frames"] == written
    for fate in "truncated", "malformed", "duplicate", "fragment", "not_ip", "other_ip", "user_plane", "signalling":
        assert counters[f"frames_{fate}"] > 0, fate
    assert counters["ranap_malformed"] > 0 and counters["sctp_chunks_lost"] > 0
