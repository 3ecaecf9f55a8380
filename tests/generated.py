"""Generates traffic with iugen, and compares what the probe found with what must result."""
import json
import struct
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from programs import IUGEN, json_lines, run

PCAP_HEADER_SIZE = 24
MESSAGE_KEYS = ("frame", "time", "domain", "direction", "name", "pdu")


@dataclass
class Traffic:
    capture: Path
    records: list
    indicators: list
    totals: dict


def generate(folder, *options):
    capture, answers = folder / "traffic.pcap", folder / "expected.jsonl"
    run(IUGEN, "-o", capture, "--expect", answers, *options)
    lines = json_lines(answers.read_text())
    records, indicators, totals = ([line[kind] for line in lines if kind in line]
                                   for kind in ("record", "indicators", "totals"))
    return Traffic(capture, records, indicators, totals[0])


def scenarios_but(*left_out):
    """The options that play all other scenarios."""
    names = [line.split()[0] for line in run(IUGEN, "--list-scenarios").stdout.splitlines()]
    assert set(left_out) <= set(names)
    return [f"--scenario={name}" for name in names if name not in left_out]


def read_frames(capture):
    """The file header, and each frame as (time stamp, bytes)."""
    content = capture.read_bytes()
    frames, offset = [], PCAP_HEADER_SIZE
    while offset < len(content):
        (length,) = struct.unpack_from("=I", content, offset + 8)
        frames.append((content[offset:offset + 8], content[offset + 16:offset + 16 + length]))
        offset += 16 + length
    return content[:PCAP_HEADER_SIZE], frames


def write_frames(capture, header, frames):
    capture.write_bytes(header + b"".join(stamp + struct.pack("=II", len(data), len(data)) + data
                                          for stamp, data in frames))


def assert_same_records(found, expected, message_keys=MESSAGE_KEYS):
    """As sets, in the keys that iugen states."""
    keys = [key for key in expected[0] if key != "messages"]

    def canonical(record):
        messages = [[message[key] for key in message_keys] for message in record["messages"]]
        return json.dumps({**{key: record[key] for key in keys}, "messages": messages}, sort_keys=True)

    found, expected = Counter(map(canonical, found)), Counter(map(canonical, expected))
    missing, surplus = sorted(expected - found), sorted(found - expected)
    assert not missing and not surplus, (f"{len(missing)} records are missing and {len(surplus)} are surplus\n"
                                         + "\n".join(explain(missing[:3], surplus)))


def explain(missing, surplus):
    """Sets each missing record beside the surplus one with its reference, or else shows a surplus one."""
    surplus = [json.loads(text) for text in surplus]
    for record in map(json.loads, missing):
        alike = [other for other in surplus if other["trace_reference"] == record["trace_reference"]]
        nearest = min(alike, key=lambda other: sum(other[key] != record[key] for key in record), default={})
        yield f"reference {record['trace_reference']}, from frame {record['messages'][0][0]}:"
        for key in record:
            if nearest.get(key) != record[key]:
                yield f"  {key}: expected {brief(key, record[key])}, found {brief(key, nearest.get(key))}"
    if not missing:
        yield f"surplus: {surplus[0]}"


def brief(key, value):
    return [(message[0], message[4]) for message in value] if key == "messages" and value else value
