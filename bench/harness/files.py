"""The rows that read a capture file from the page cache.  Their times include start-up."""
import json
import subprocess
from dataclasses import dataclass

from .bench import Bench
from .processes import IUPROBE, check_count, run, started, tool
from .results import Figure
from .traffic import Traffic, Workload

RATE = "frames/s"
CN_INVOKE_TRACE = "16"


@dataclass
class ProbeRun:
    seconds: float
    memory: float


def run_probe(bench: Bench, traffic: Traffic, *options: object) -> ProbeRun:
    """As a user would: the table of records is printed, though nobody reads it."""
    stats, peak = bench.folder / "stats.json", bench.folder / "peak.txt"
    # A child of this process would start with our own peak of memory; a child of time(1) does not.
    done = run("time", "--format=%M", f"--output={peak}", IUPROBE, "-r", traffic.capture, "--workers", 1,
               "--stats", stats, *options, stdout=subprocess.DEVNULL)
    counters = json.loads(stats.read_text())
    for name in "frames", "ranap_messages", "records":
        check_count(name, counters[name], traffic.total(name))
    return ProbeRun(done.seconds, int(peak.read_text()) * 1024)


def probe_runs(bench: Bench, workload: Workload, *options: object) -> tuple[list[float], list[float]]:
    """Their times, and their peaks of memory."""
    runs = [run_probe(bench, bench.traffic(workload), *options) for _ in range(bench.repeats)]
    return [done.seconds for done in runs], [done.memory for done in runs]


def tshark(bench: Bench) -> list[Figure]:
    """Peer: tshark, filtering a file for CN Invoke Trace"""
    traffic = bench.traffic(bench.workload(frames=200_000, concurrent=2000))

    def sample() -> float:
        done = run("tshark", "-n", "-r", traffic.capture, "-Y", f"ranap.procedureCode == {CN_INVOKE_TRACE}",
                   "-T", "fields", "-e", "ranap.procedureCode")
        orders = done.output.replace(",", " ").split().count(CN_INVOKE_TRACE)
        check_count("orders that tshark found", orders, traffic.total("records"))
        return traffic.total("frames") / done.seconds
    return [Figure("tshark, filtering for CN Invoke Trace", RATE, bench.repeat(sample))]


def libpcap(bench: Bench) -> list[Figure]:
    """Peer: libpcap, only reading a file"""
    traffic = bench.traffic(bench.workload())

    def sample() -> float:
        done = run(tool("libpcap"), traffic.capture)
        check_count("frames that libpcap read", int(done.output), traffic.total("frames"))
        return traffic.total("frames") / done.seconds
    return [Figure("libpcap, only reading", RATE, bench.repeat(sample))]


def probe_on_file(bench: Bench) -> list[Figure]:
    """iuprobe -r on ten million frames"""
    frames = bench.traffic(bench.workload()).total("frames")
    rates = [frames / seconds for seconds in probe_runs(bench, bench.workload())[0]]
    return [Figure("iuprobe -r on 10 million frames", RATE, rates, "tshark", at_least=150)]


def ten_times(bench: Bench) -> list[Figure]:
    """Time and memory for one million frames and for ten"""
    short, long = (bench.workload(frames=frames, concurrent=10_000) for frames in (1_000_000, 10_000_000))
    (short_times, short_peaks), (long_times, long_peaks) = probe_runs(bench, short), probe_runs(bench, long)
    # Temporary identities are kept for a day, so by default a longer input has more of them to remember.
    forgetful = bench.folder / "forgetful.yaml"
    forgetful.write_text("trace: {temporary_identity_lifetime: 20s}\n")
    return [Figure("A million frames: time", "s", short_times, name="once"),
            Figure("Ten times the input: time", "s", long_times, "once", at_most=11),
            Figure("A million frames: memory", "bytes", short_peaks, name="once-memory"),
            Figure("Ten times the input: memory", "bytes", long_peaks, "once-memory", at_most=1.05,
                   name="ten-times-memory"),
            Figure("The same, keeping TMSIs for 20 s and not a day", "bytes",
                   probe_runs(bench, long, "-c", forgetful)[1], "once-memory", name="ten-times-forgetful")]


def few_frames(bench: Bench) -> list[Figure]:
    """Time and memory for a capture of one connection"""
    times, peaks = probe_runs(bench, Workload(frames=1, concurrent=1))
    return [Figure("A capture of a few frames: time", "s", times, at_most=0.5),
            Figure("A capture of a few frames: memory", "bytes", peaks, at_most=150e6, name="few-frames-memory")]


def all_through_zeromq(bench: Bench) -> list[Figure]:
    """iuprobe --all, to a collector that acknowledges and discards"""
    traffic = bench.traffic(bench.workload())

    def sample() -> float:
        with started(tool("discard")) as collector:
            collector.wait_until("listen", lambda: collector.output().endswith("\n"))
            endpoint = collector.output().strip()
            done = run(IUPROBE, "-r", traffic.capture, "--workers", 1, "--all", "--collector", endpoint)
            messages, records = map(int, collector.stop().split()[1:])
        check_count("records", records, traffic.total("connections") + traffic.total("records"))
        return messages / done.seconds
    return [Figure("--all, through ZeroMQ to a receiver that discards", "messages/s", bench.repeat(sample),
                   at_least=2e6)]
