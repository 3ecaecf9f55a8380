"""Writes capture files of every variety, and reads what lib/capture makes of them."""
import gzip
import json
import random
import struct
import sys
import zlib
from collections import namedtuple
from pathlib import Path

from programs import run, tool

FRAMES = tool("frames")
SECOND = 10**9
START = 1767225600 * SECOND
Seen = namedtuple("Seen", "number port link_type time length wire_length checksum")


def sample(count=300, seed=1, sizes=(60, 400)):
    """Ethernet frames of an experimental type, as (time, bytes)."""
    chance = random.Random(seed)
    head = bytes.fromhex("020000000002 020000000001 88b5")
    return [(START + (i * 1000 + seed) * 1000, head + chance.randbytes(chance.randint(*sizes) - len(head)))
            for i in range(count)]


def pcap(frames, order="<", tick=1000, link_type=1, magic=None, version=(2, 4), padding=b""):
    magic = magic or (0xa1b2c3d4 if tick == 1000 else 0xa1b23c4d)
    return struct.pack(order + "IHHiIII", magic, *version, 0, 0, 65535, link_type) + b"".join(
        struct.pack(order + "IIII", time // SECOND, time % SECOND // tick, len(data), len(data)) + padding + data
        for time, data in frames)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    return struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)


def section(order="<", major=1):
    return block(0x0a0d0d0a, struct.pack(order + "IHHq", 0x1a2b3c4d, major, 0, -1), order)


def interface(link_type=1, resolution=9, offset=0, order="<"):
    options = struct.pack(order + "HH5s3xHHB3xHHq4x", 2, 5, b"tap-a", 9, 1, resolution, 14, 8, offset)
    return block(1, struct.pack(order + "HHI", link_type, 0, 0) + options, order)


def packet(ticks, data, position=0, order="<"):
    return block(6, struct.pack(order + "5I", position, ticks >> 32, ticks & 0xffffffff, len(data), len(data)) + data,
                 order)


def pcapng(frames, order="<"):
    return section(order) + interface(order=order) + b"".join(packet(*frame, order=order) for frame in frames)


def expected(frames, link_type=1):
    return [Seen(number, 0, link_type, time, len(data), len(data), zlib.crc32(data))
            for number, (time, data) in enumerate(frames, 1)]


def parse(output):
    """The frames and, once it has ended, the counters that tools-frames printed."""
    lines = output.split("\n")[:-1]
    counters = json.loads(lines.pop()) if lines and lines[-1].startswith("{") else None
    return [Seen(*map(int, line.split())) for line in lines], counters


def read(*paths, **options):
    """The frames, the counters and the log."""
    done = run(FRAMES, *(f"files={path}" for path in paths), **options)
    return (*parse(done.stdout), done.stderr)


def write_seeds(kind, folder):
    """First inputs for the fuzz target of the pcap or the pcapng reader."""
    frames = sample(3, sizes=(14, 30))
    seeds = {
        "pcap": [pcap(frames), pcap(frames, ">", 1) + pcap([(0, b"")])],
        "pcapng": [pcapng(frames, ">"), pcapng(frames) + interface(113, 0x8a, 7) + packet(9, b"abc", 1)
                   + block(2, bytes(20)) + block(3, b"\1\0\0\0x") + block(0xbad, bytes(4))],
    }[kind]
    for number, seed in enumerate(seeds + [gzip.compress(seeds[0], mtime=0)]):
        Path(folder, f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    write_seeds(*sys.argv[1:])
