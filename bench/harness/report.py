"""The table of results, for the terminal and for the docs."""
import re
from pathlib import Path

from .processes import Failure
from .results import Figure, Results

HEADINGS = ["row", "measure", "result", "spread", "ratio", "target", "met"]
BEGIN, END = "<!-- results: written by bench/run --publish -->", "<!-- end of results -->"
SCALES = {
    "s": [(1, "s"), (1e-3, "ms"), (1e-6, "µs")],
    "bytes": [(1e9, "GB"), (1e6, "MB"), (1, "bytes")],
}


def rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def quantity(value: float, unit: str) -> str:
    scales = SCALES.get(unit, [(1e6, f"M {unit}"), (1e3, f"k {unit}"), (1, unit)])
    scale, name = next((step for step in scales if value >= step[0]), scales[-1])
    return f"{rounded(value / scale)} {name}"


def target(figure: Figure) -> str:
    for sign, bound in ("≥", figure.at_least), ("≤", figure.at_most):
        if bound is not None:
            return f"{sign} {f'{rounded(bound)} ×' if figure.against else quantity(bound, figure.unit)}"
    return ""


def cells(results: Results, figure: Figure) -> list[str]:
    ratio = results.ratio(figure)
    return [figure.name, figure.title, quantity(figure.value, figure.unit),
            "" if figure.spread is None else f"±{figure.spread:.0%}",
            "" if ratio is None else f"{rounded(ratio)} × {figure.against}",
            target(figure), {True: "yes", False: "NO", None: ""}[results.meets_target(figure)]]


def notes(results: Results) -> list[str]:
    size = ["A quick run: too small to judge by."] if results.quick else []
    return [f"Machine: {results.machine}.", *size, *(f"Not measured: {reason}." for reason in results.skipped)]


def as_text(results: Results) -> str:
    table = [HEADINGS, *(cells(results, figure) for figure in results.figures)]
    widths = [max(len(cell) for cell in column) for column in zip(*table)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in table]
    return "\n".join([*lines, "", *notes(results)])


def as_markdown(results: Results) -> str:
    table = [HEADINGS, ["---"] * len(HEADINGS), *(cells(results, figure) for figure in results.figures)]
    return "\n\n".join(["\n".join(f"| {' | '.join(line)} |" for line in table), *notes(results)])


def publish(results: Results, page: Path) -> None:
    if results.quick:
        raise Failure("a quick run is not for publishing; measure without --quick")
    text, found = re.subn(f"{re.escape(BEGIN)}.*{re.escape(END)}", lambda _: f"{BEGIN}\n{as_markdown(results)}\n{END}",
                          page.read_text(), flags=re.DOTALL)
    if not found:
        raise Failure(f"{page} has lost the lines '{BEGIN}' and '{END}'; put them back")
    page.write_text(text)
