"""The workloads, which iugen makes."""
import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .processes import IUGEN, run, started


@dataclass(frozen=True)
class Workload:
    frames: int
    concurrent: int
    user_plane: int = 0  # percent

    def options(self) -> list[object]:
        return ["--frames", self.frames, "--concurrent", self.concurrent, "--user-plane", self.user_plane,
                "--rncs", 16, "--traced", 1, "--gap", 100]

    def steady_frames(self) -> range:
        """Leaves out the start, while connections mostly open, and the end, while they only close."""
        frames_per_step = self.concurrent * 100 // (100 - self.user_plane)
        return range(8 * frames_per_step, self.frames - 12 * frames_per_step)


@dataclass
class Traffic:
    capture: Path
    answers: Path

    def total(self, name: str) -> int:
        return int(json.loads(self.answers.read_bytes().splitlines()[-1])["totals"][name])


def generate(workload: Workload, folder: Path) -> Traffic:
    """Takes the files of an earlier run, if this iugen made them."""
    stem = folder / f"{workload.frames}-{workload.concurrent}-{workload.user_plane}"
    traffic = Traffic(stem.with_suffix(".pcap"), stem.with_suffix(".jsonl"))
    if not traffic.answers.exists() or traffic.answers.stat().st_mtime < IUGEN.stat().st_mtime:
        unfinished = stem.with_suffix(".part")
        run(IUGEN, "-o", traffic.capture, "--expect", unfinished, *workload.options())
        with traffic.capture.open("rb") as capture:
            os.fsync(capture.fileno())  # or the kernel would write it out during a measurement
        unfinished.rename(traffic.answers)
    return traffic


@contextmanager
def streamed(folder: Path, *options: object) -> Iterator[tuple[Traffic, IO[bytes]]]:
    """For what is too large to keep.  The totals are there after the block."""
    traffic = Traffic(Path("-"), folder / "streamed.jsonl")
    with started(IUGEN, "-o", "-", "--expect", traffic.answers, *options, stdout=subprocess.PIPE) as generator:
        assert generator.child.stdout
        yield traffic, generator.child.stdout
        generator.finish()
