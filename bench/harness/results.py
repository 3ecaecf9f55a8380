"""The figures of a run, their targets, and their form as JSON."""
import json
import os
import platform
import re
import statistics
from dataclasses import asdict, dataclass
from pathlib import Path

from .processes import Failure

FORMAT = 1


@dataclass
class Figure:
    title: str
    unit: str
    samples: list[float]
    # The bounds apply to the ratio to the figure named `against`, or without one to the value itself.
    against: str | None = None
    at_least: float | None = None
    at_most: float | None = None
    name: str = ""  # the row's, unless the row has several figures

    @property
    def value(self) -> float:
        return statistics.median(self.samples)

    @property
    def spread(self) -> float | None:
        """Half the range of the samples, as a share of the value."""
        if len(self.samples) < 2 or self.value == 0:
            return None
        return (max(self.samples) - min(self.samples)) / 2 / self.value


@dataclass
class Results:
    machine: str
    quick: bool
    figures: list[Figure]
    skipped: list[str]

    def add(self, row: str, figures: list[Figure]) -> None:
        for figure in figures:
            figure.name = figure.name or row
        self.figures += figures

    def find(self, name: str | None) -> Figure | None:
        return next((figure for figure in self.figures if figure.name == name), None)

    def ratio(self, figure: Figure) -> float | None:
        baseline = self.find(figure.against)
        return figure.value / baseline.value if baseline else None

    def meets_target(self, figure: Figure) -> bool | None:
        judged = self.ratio(figure) if figure.against else figure.value
        if judged is None or (figure.at_least is None and figure.at_most is None):
            return None
        return (figure.at_least or 0) <= judged <= (figure.at_most or judged)

    def save(self, path: Path) -> None:
        content: dict[str, object] = {"format": FORMAT, **asdict(self)}
        content["summary"] = {figure.name: {"value": figure.value, "spread": figure.spread, "ratio": self.ratio(figure),
                                            "met": self.meets_target(figure)} for figure in self.figures}
        path.write_text(json.dumps(content, indent=1) + "\n")

    @staticmethod
    def load(path: Path) -> "Results":
        try:
            content = json.loads(path.read_bytes())
            if content["format"] > FORMAT:
                raise Failure(f"{path} is from a later version of bench/run")
            figures = [Figure(**figure) for figure in content["figures"]]
            return Results(content["machine"], content["quick"], figures, content["skipped"])
        except (ValueError, KeyError, TypeError):
            raise Failure(f"{path} is not what bench/run --json writes") from None


def free_cores() -> int:
    return len(os.sched_getaffinity(0))


def describe_machine() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", cpu)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (f"{model[1] if model else platform.machine()}, {free_cores()} {'virtual ' * ('hypervisor' in cpu)}CPUs, "
            f"{memory:.0f} GiB, {platform.freedesktop_os_release()['PRETTY_NAME']}; "
            f"load average {os.getloadavg()[0]:.1f} at the start")
