"""Runs the programs under measurement."""
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
IUGEN, IUPROBE, IUTCE = (BUILD / name for name in ("iugen", "iuprobe", "iutce"))
PATIENCE = 120  # seconds, for anything that should take a moment

Input = IO[bytes] | None


class Failure(Exception):
    """A program failed, or gave a wrong result."""


def tool(name: str) -> Path:
    """The program built from bench/programs/NAME.c."""
    return BUILD / "bench" / f"bench-{name}"


def check_count(what: str, found: int, expected: int) -> None:
    if found != expected:
        raise Failure(f"{what}: found {found}, but there must be {expected}")


class Process:
    """A running program, whose output can be read meanwhile."""

    def __init__(self, command: tuple[object, ...], stdin: Input, stdout: int | None, folder: Path):
        self.name = Path(str(command[0])).name
        if not shutil.which(str(command[0])):
            raise Failure(f"{command[0]} is missing; 'make bench' installs and builds what is needed")
        self._output, self._log = folder / "output", folder / "log"
        with self._output.open("wb") as output, self._log.open("wb") as log:
            self.child = subprocess.Popen([str(word) for word in command], stdin=stdin or subprocess.DEVNULL,
                                          stdout=stdout or output, stderr=log)

    def output(self) -> str:
        return self._output.read_text(errors="replace")

    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def failure(self, what: str) -> Failure:
        return Failure(f"{self.name} {what}:\n{self.log()[-2000:]}")

    def wait_until(self, what: str, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if self.child.poll() is not None or time.monotonic() > deadline:
                raise self.failure(f"did not {what}")
            time.sleep(0.02)

    def finish(self) -> str:
        """Waits for a successful end, and returns the output."""
        if self.child.wait() != 0:
            raise self.failure(f"ended with status {self.child.returncode}")
        return self.output()

    def stop(self) -> str:
        self.child.send_signal(signal.SIGINT)
        try:
            self.child.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            raise self.failure("did not stop") from None
        return self.finish()


@contextmanager
def started(*command: object, stdin: Input = None, stdout: int | None = None) -> Iterator[Process]:
    """The process does not outlive the block."""
    with tempfile.TemporaryDirectory() as folder:
        process = Process(command, stdin, stdout, Path(folder))
        with process.child:
            try:
                yield process
            finally:
                process.child.kill()


@dataclass
class Finished:
    output: str
    seconds: float


def run(*command: object, stdin: Input = None, stdout: int | None = None) -> Finished:
    start = time.perf_counter()
    with started(*command, stdin=stdin, stdout=stdout) as process:
        process.child.wait()
        seconds = time.perf_counter() - start
        return Finished(process.finish(), seconds)


def resident_memory(process: Process) -> int:
    return int(Path(f"/proc/{process.child.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
