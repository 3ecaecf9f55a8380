"""What every row is given: the sizes, and the traffic."""
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .traffic import Traffic, Workload, generate

QUICK_DIVISOR = 20


class Unavailable(Exception):
    """This machine cannot measure a row."""


@dataclass
class Bench:
    folder: Path
    quick: bool
    repeats: int

    def scaled(self, size: int) -> int:
        return size // QUICK_DIVISOR if self.quick else size

    def workload(self, frames: int = 10_000_000, concurrent: int = 100_000, user_plane: int = 0) -> Workload:
        return Workload(self.scaled(frames), self.scaled(concurrent), user_plane)

    def traffic(self, workload: Workload) -> Traffic:
        return generate(workload, self.folder)

    def repeat(self, sample: Callable[[], float]) -> list[float]:
        return [sample() for _ in range(self.repeats)]
