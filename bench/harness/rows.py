"""The rows of the benchmark, in the order of its table."""
from collections.abc import Callable
from dataclasses import dataclass

from . import codec, files, live, port, stores
from .bench import Bench
from .results import Figure


@dataclass
class Row:
    name: str
    measure: Callable[[Bench], list[Figure]]
    needs: tuple[str, ...] = ()  # the rows that its ratios are taken against

    @property
    def title(self) -> str:
        return (self.measure.__doc__ or "").splitlines()[0]


ROWS = [
    Row("testpmd", port.testpmd),
    Row("port", port.bare_port),
    Row("pipeline", port.pipeline, ("testpmd", "port")),
    Row("tap-mix", port.tap_mix, ("testpmd",)),
    Row("watch-list", port.watch_list, ("pipeline",)),
    Row("nas-patterns", port.nas_patterns, ("pipeline",)),
    Row("million", port.million_connections, ("pipeline",)),
    Row("two-workers", port.two_workers, ("pipeline",)),
    Row("tshark", files.tshark),
    Row("libpcap", files.libpcap),
    Row("file", files.probe_on_file, ("tshark",)),
    Row("ten-times", files.ten_times),
    Row("few-frames", files.few_frames),
    Row("all", files.all_through_zeromq),
    Row("sqlite", stores.sqlite),
    Row("clickhouse", stores.clickhouse, ("sqlite",)),
    Row("libosmo-ranap", codec.libosmo_ranap),
    Row("scanner", codec.scanner, ("libosmo-ranap",)),
    Row("decoder", codec.decoder, ("libosmo-ranap",)),
    Row("delay", live.delay),
    Row("af-xdp", live.loss_free_rate),
]
