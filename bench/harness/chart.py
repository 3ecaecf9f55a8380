"""Draws the headline figures beside their peers, as SVG bars.  Each panel has its own linear scale."""
from html import escape

from .report import quantity
from .results import Results

WIDTH, LABEL_WIDTH, BAR_WIDTH, LINE = 820, 290, 380, 26
# Each bar is a figure's name, its label, and whether it is the project's.
PANELS = {
    "Signalling from a DPDK port, one core": [
        ("testpmd", "dpdk-testpmd, touching nothing", False),
        ("tap-mix", "iuprobe, with 95% user plane", True),
        ("pipeline", "iuprobe, signalling only", True)],
    "A capture file": [
        ("libpcap", "libpcap, only reading", False),
        ("file", "iuprobe, finding the trace records", True),
        ("tshark", "tshark, filtering for trace orders", False)],
    "RANAP": [
        ("scanner", "iuprobe's scanner", True),
        ("decoder", "iuprobe's full decoder", True),
        ("libosmo-ranap", "libosmo-ranap", False)],
}
STYLE = """text { font: 14px system-ui, sans-serif; fill: #1f2328 } .heading { font-weight: 600 }
.note { font-size: 11px; fill: #59636e } .page { fill: #fff } .ours { fill: #0969da } .peer { fill: #afb8c1 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .note { fill: #9198a1 } .page { fill: #0d1117 } .ours { fill: #4493f8 } .peer { fill: #59636e }
}"""


def text(x: float, y: int, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y}" {attributes}>{escape(content)}</text>'


def draw(results: Results) -> str:
    shapes, y = [], 0
    for heading, wanted in PANELS.items():
        bars = [(figure, label, ours) for name, label, ours in wanted if (figure := results.find(name))]
        if not bars:
            continue
        y += LINE + 8
        shapes.append(text(16, y, heading, 'class="heading"'))
        longest = max(figure.value for figure, _, _ in bars)
        for figure, label, ours in bars:
            y += LINE
            length = max(BAR_WIDTH * figure.value / longest, 1)
            shapes += [text(LABEL_WIDTH - 10, y, label, 'text-anchor="end"'),
                       f'<rect class="{"ours" if ours else "peer"}" x="{LABEL_WIDTH}" y="{y - 14}" '
                       f'width="{length:.1f}" height="18" rx="2"/>',
                       text(LABEL_WIDTH + length + 8, y, quantity(figure.value, figure.unit))]
    shapes.append(text(16, y + LINE + 8, results.machine.split(";")[0], 'class="note"'))
    height = y + 2 * LINE
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
                      f'viewBox="0 0 {WIDTH} {height}" role="img">',
                      "<title>The speed of iuprobe beside its peers</title>", f"<style>{STYLE}</style>",
                      f'<rect class="page" width="{WIDTH}" height="{height}" rx="6"/>', *shapes, "</svg>\n"])
