"""Probes whose input a test hands out bit by bit, and their delivery settings."""
import json
import subprocess

import yaml

from collector import Background
from programs import IUPROBE, IUTCE, json_lines, run


def settings(folder, **delivery):
    """The options for a `delivery` section with these keys."""
    path = folder / f"settings-{len(list(folder.glob('settings-*')))}.yaml"
    path.write_text(yaml.safe_dump({"delivery": json.loads(json.dumps(delivery, default=str))}))
    return "-c", path


def keygen(folder, *names):
    for name in names:
        run(IUTCE, "keygen", folder / name)


def by_id(records):
    found = {record["id"]: record for record in records}
    assert len(found) == len(records)
    return found


def assert_same(found, expected):
    """Shows one difference, where pytest would compare megabytes."""
    found, expected = by_id(found), by_id(expected)
    assert expected and len(found) == len(expected)
    for name, record in expected.items():
        assert found.get(name) == record


class FedProbe(Background):
    """Reads a capture from a pipe, in `pieces`, and prints its records."""

    def __init__(self, capture, *flags, pieces=2):
        content = capture.read_bytes()
        size = len(content) // pieces + 1
        self.pieces = [content[start:start + size] for start in range(0, len(content), size)]
        super().__init__(IUPROBE, "-r", "-", "--all", "--json", *flags, stdin=subprocess.PIPE)

    def feed(self):
        self.process.stdin.write(self.pieces.pop(0))
        self.process.stdin.flush()

    def finish(self, status=0):
        while self.pieces:
            self.feed()
        self.process.stdin.close()
        self.wait(status)
        return json_lines(self.output)
