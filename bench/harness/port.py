"""The rows that take frames from a DPDK port fed out of memory."""
import json
import os
import random
import re
from dataclasses import dataclass
from pathlib import Path

from .bench import Bench, Unavailable
from .processes import Failure, check_count, run, started, tool
from .results import Figure, free_cores
from .traffic import Traffic, Workload, streamed

RATE = "frames/s"


@dataclass
class PortRun:
    marks: list[tuple[int, float]]  # frames given out, and seconds
    records: int
    counters: dict[str, int]
    memory: int

    def check(self, traffic: Traffic) -> None:
        for name in "frames", "ranap_messages":
            check_count(name, self.counters[name], traffic.total(name))
        check_count("records", self.records, traffic.total("records"))

    def rates(self, workload: Workload, slices: int) -> list[float]:
        """Of the steady part of the run, cut into equal slices."""
        steady = [mark for mark in self.marks if mark[0] in workload.steady_frames()]
        if len(steady) <= slices:
            raise Failure("the workload has no steady part to measure")
        cuts = [steady[place * (len(steady) - 1) // slices] for place in range(slices + 1)]
        return [(end[0] - start[0]) / (end[1] - start[1]) for start, end in zip(cuts, cuts[1:])]


def standard_rates(bench: Bench, workers: int, *watch_file: Path) -> list[float]:
    workload = bench.workload()
    traffic = bench.traffic(workload)

    def sample() -> float:
        done = PortRun(**json.loads(run(tool("port"), traffic.capture, workers, *watch_file).output))
        if workers > 0:
            done.check(traffic)
        return done.rates(workload, 1)[0]
    return bench.repeat(sample)


def streamed_run(bench: Bench, workload: Workload) -> PortRun:
    with streamed(bench.folder, *workload.options()) as (traffic, pipe):
        done = PortRun(**json.loads(run(tool("port"), "-", 1, stdin=pipe).output))
    done.check(traffic)
    return done


def testpmd(bench: Bench) -> list[Figure]:
    """Peer: dpdk-testpmd, receiving a looped capture and touching nothing"""
    capture = bench.traffic(Workload(frames=2000, concurrent=20)).capture
    with started("stdbuf", "-oL", "dpdk-testpmd", "--no-huge", "--no-pci", "--no-shconf", "--no-telemetry", "-m", 512,
                 "--lcores", f"(0,1)@({','.join(map(str, os.sched_getaffinity(0)))})",
                 "--vdev", f"net_pcap0,rx_pcap={capture},infinite_rx=1", "--",
                 "--forward-mode=rxonly", "--total-num-mbufs=8192", "--no-mlockall", "--stats-period=1") as process:
        def rates() -> list[float]:  # the first has nothing to compare with, and the second includes the start
            return [float(rate) for rate in re.findall(r"Rx-pps: *(\d+) ", process.output())[2:]]
        process.wait_until("report its rate", lambda: len(rates()) >= bench.repeats)
        return [Figure("dpdk-testpmd, rxonly on net_pcap", RATE, rates())]


def bare_port(bench: Bench) -> list[Figure]:
    """The benchmark's own port, with nothing behind it"""
    return [Figure("The benchmark's port, with nothing behind it", RATE, standard_rates(bench, 0), "testpmd")]


def pipeline(bench: Bench) -> list[Figure]:
    """The whole pipeline on one worker, from that port"""
    return [Figure("Whole pipeline, one worker", RATE, standard_rates(bench, 1), "testpmd", at_least=0.22)]


def tap_mix(bench: Bench) -> list[Figure]:
    """The same with 95% user plane"""
    workload = bench.workload(frames=60_000_000, user_plane=95)
    rates = streamed_run(bench, workload).rates(workload, 3)
    return [Figure("A tap mix with 95% user plane", RATE, rates, "testpmd", at_least=0.6)]


def write_list(bench: Bench, entries: list[str]) -> Path:
    path = bench.folder / "watch.txt"
    path.write_text("\n".join(entries) + "\n")
    return path


def watch_list(bench: Bench) -> list[Figure]:
    """The pipeline with a million identities and ten thousand patterns to watch"""
    # In the subscribers' own network, but matching none of them: what is measured is looking, not recording.
    numbers = random.Random(1).sample(range(10**9, 10**10), bench.scaled(1_000_000))
    patterns = bench.scaled(10_000) // 2
    entries = [f"imsi:00101{number}" for number in numbers]
    entries += [f"imsi:00101{number // 100}*" for number in numbers[:patterns]]
    entries += [f"imsi:/^00101{number // 10**5}[0-4].{number % 1000:03}$/" for number in numbers[-patterns:]]
    rates = standard_rates(bench, 1, write_list(bench, entries))
    return [Figure("Watching a million identities and 10,000 patterns", RATE, rates, "pipeline", at_least=0.85)]


def nas_patterns(bench: Bench) -> list[Figure]:
    """The pipeline with a hundred patterns over NAS bytes"""
    # Each is a called number in BCD, which nobody dials.
    dice = random.Random(1)
    numbers = ["".join(rf"\x{dice.randrange(100):02}" for _ in range(5)) for _ in range(100)]
    rates = standard_rates(bench, 1, write_list(bench, [rf"nas:/\x5e.\x91{number}/" for number in numbers]))
    return [Figure("Watching 100 nas: patterns", RATE, rates, "pipeline")]


def million_connections(bench: Bench) -> list[Figure]:
    """The pipeline with a million connections open"""
    workload = bench.workload(frames=26_000_000, concurrent=1_000_000)
    done = streamed_run(bench, workload)
    return [Figure("A million open connections", RATE, done.rates(workload, 3), "pipeline", at_least=0.6),
            Figure("All memory, for each of them", "bytes", [done.memory / workload.concurrent], at_most=1536,
                   name="million-memory")]


def two_workers(bench: Bench) -> list[Figure]:
    """The pipeline on two workers"""
    if free_cores() < 2:
        raise Unavailable("it needs two CPUs")
    if free_cores() == 2:  # the target is for workers that have a core each, with another for the publisher
        return [Figure("Two workers, sharing two CPUs with the publisher", RATE, standard_rates(bench, 2), "pipeline")]
    return [Figure("Two workers", RATE, standard_rates(bench, 2), "pipeline", at_least=1.6)]
