"""A live probe on one end of a veth pair, in a network namespace that nothing else can reach."""
import ctypes
import json
import os
import re
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .bench import Unavailable
from .processes import IUPROBE, PATIENCE, Process, run, started

WIRE, TAP = "wire", "tap"  # frames are sent into the first, and captured from the second
CLONE_NEWNET = 0x40000000


@contextmanager
def private_tap() -> Iterator[None]:
    """Moves this thread, and so the programs that it starts, into a new namespace for the block."""
    libc = ctypes.CDLL(None, use_errno=True)
    with open("/proc/self/ns/net") as home:
        if libc.unshare(CLONE_NEWNET) != 0:
            raise Unavailable(f"it needs root, for a network namespace ({os.strerror(ctypes.get_errno())})")
        try:
            ipv6 = Path("/proc/sys/net/ipv6/conf/default/disable_ipv6")
            if ipv6.exists():  # or the kernel would add frames of its own
                ipv6.write_text("1")
            run("ip", "link", "add", WIRE, "type", "veth", "peer", "name", TAP)
            for interface in "lo", WIRE, TAP:
                run("ip", "link", "set", interface, "up")
            yield
        finally:
            libc.setns(home.fileno(), CLONE_NEWNET)


@dataclass
class LiveProbe:
    process: Process
    url: str
    stats: Path

    def counter(self, name: str) -> int:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.url, timeout=PATIENCE) as page:
            found = re.search(rf"^iuprobe_{name}(?:_total)? (\d+)$", page.read().decode(), re.MULTILINE)
        if not found:
            raise self.process.failure(f"has no metric for {name}")
        return int(found[1])

    def stop(self) -> dict[str, int]:
        """Its final counters."""
        self.process.stop()
        return dict(json.loads(self.stats.read_text()))


@contextmanager
def live_probe(folder: Path, *options: object) -> Iterator[LiveProbe]:
    """It is capturing when the block begins."""
    stats = folder / "stats.json"
    with started(IUPROBE, "-i", TAP, "--workers", 1, "--stats", stats, "--metrics", "127.0.0.1:0", *options) as process:
        def address() -> list[str]:
            return re.findall(r"http://127\.0\.0\.1:\d+/", process.log())
        process.wait_until("start", address)
        yield LiveProbe(process, address()[0] + "metrics", stats)
