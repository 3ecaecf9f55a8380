"""The rows that capture from a veth pair."""
import json
import socket
import statistics
import struct
import time
from collections.abc import Iterator
from pathlib import Path

import zmq

from .bench import Bench
from .processes import PATIENCE, Failure, check_count, run, tool
from .results import Figure
from .tap import WIRE, live_probe, private_tap
from .traffic import Traffic

FEED = "tcp://127.0.0.1:7000"  # the namespace is ours, so every port is free
DELAY_RATE = 2000  # frames a second


def frames_of(capture: Path) -> Iterator[bytes]:
    with capture.open("rb") as file:
        file.seek(24)
        while header := file.read(16):
            yield file.read(struct.unpack("=IIII", header)[2])


def send_and_listen(frames: list[bytes], first_number: int, feed: "zmq.Socket[bytes]") -> list[float]:
    """For each message of these frames on the feed, the time since its frame was sent."""
    sent: list[float] = []
    heard: list[tuple[float, bytes]] = []

    def listen(until: float) -> None:
        while feed.poll(max(round((until - time.monotonic()) * 1000), 0)):
            heard.append((time.monotonic(), feed.recv_multipart()[1]))

    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as wire:
        wire.bind((WIRE, 0))
        start = time.monotonic()
        for frame in frames:
            sent.append(time.monotonic())
            wire.send(frame)
            listen(start + len(sent) / DELAY_RATE)
    listen(time.monotonic() + 2)
    messages = [(when, json.loads(event).get("message")) for when, event in heard]
    return [when - sent[message["frame"] - first_number] for when, message in messages
            if message and message["frame"] >= first_number]


def delay(bench: Bench) -> list[Figure]:
    """From sending a frame to a subscriber of the feed having its message"""
    frames = list(frames_of(bench.traffic(bench.workload(frames=8 * DELAY_RATE, concurrent=100)).capture))
    warm_up, measured = frames[:len(frames) // 4], frames[len(frames) // 4:]
    with private_tap(), live_probe(bench.folder, "--all", "--feed", FEED) as probe:
        with zmq.Context() as context, context.socket(zmq.SUB) as feed:
            feed.connect(FEED)
            for topic in b"event.all.", b"heartbeat":
                feed.subscribe(topic)
            if not feed.poll(PATIENCE * 1000):  # a heartbeat shows that the subscriptions have arrived
                raise probe.process.failure("sent no heartbeat")
            send_and_listen(warm_up, 1, feed)
            seen = probe.counter("frames")
            delays = send_and_listen(measured, seen + 1, feed)
        check_count("frames", probe.stop()["frames"] - seen, len(measured))
    return [Figure("Frame to subscriber: median", "s", [statistics.median(delays)]),
            Figure("Frame to subscriber: 99th percentile", "s", [statistics.quantiles(delays, n=100)[98]],
                   name="delay-99")]


def trial(bench: Bench, traffic: Traffic, rate: float) -> tuple[float, bool]:
    """The rate that the sender reached, and whether the probe lost nothing."""
    settings = bench.folder / "af-xdp.yaml"
    settings.write_text("capture:\n  method: af_xdp\n")
    with live_probe(bench.folder, "-c", settings) as probe:
        frames, seconds = map(float, run(tool("send"), traffic.capture, WIRE, rate).output.split())
        time.sleep(0.3)
        counters = probe.stop()
    whole = counters["frames"] == frames
    if whole:
        check_count("records", counters["records"], traffic.total("records"))
    return frames / seconds, whole


def loss_free_rate(bench: Bench) -> list[Figure]:
    """The highest rate at which AF_XDP over veth loses nothing"""
    traffic = bench.traffic(bench.workload(frames=1_000_000, concurrent=10_000))
    with private_tap():
        too_fast, whole = trial(bench, traffic, 1e9)
        if whole:
            return [Figure("Loss-free on AF_XDP over veth (the sender's limit)", "frames/s", [too_fast])]
        best = 0.0
        for _ in range(5):
            asked = (best + too_fast) / 2
            reached, whole = trial(bench, traffic, asked)
            best, too_fast = (max(best, reached), too_fast) if whole else (best, asked)
    if best == 0:
        raise Failure(f"AF_XDP lost frames even at {too_fast:.0f} a second")
    return [Figure("Loss-free on AF_XDP over veth", "frames/s", [best])]
