"""The rows that decode RANAP PDUs."""
import json
import os
from pathlib import Path

from .bench import Bench
from .processes import IUGEN, run, tool
from .results import Figure


def corpus(bench: Bench) -> Path:
    """The PDUs of a thousand calls, interleaved, as bench/programs/corpus.h reads them."""
    listed, packed = bench.folder / "calls.jsonl", bench.folder / "calls.pdus"
    run(IUGEN, "-o", os.devnull, "--messages", listed, "--scenario", "outgoing-call", "--scenario", "incoming-call",
        "--connections", 1000, "--concurrent", 200, "--gap", 100, "--traced", 0)
    pdus = [bytes.fromhex(json.loads(line)["pdu"]) for line in listed.read_text().splitlines()]
    packed.write_bytes(b"".join(len(pdu).to_bytes(2, "little") + pdu for pdu in pdus))
    return packed


def rates(bench: Bench, *command: object) -> list[float]:
    pdus = corpus(bench)
    return bench.repeat(lambda: float(run(*command, pdus, 0.1 if bench.quick else 1).output))


def libosmo_ranap(bench: Bench) -> list[Figure]:
    """Peer: libosmo-ranap on the PDUs of calls"""
    return [Figure("libosmo-ranap, decoding to IEs", "PDUs/s", rates(bench, tool("osmo")))]


def scanner(bench: Bench) -> list[Figure]:
    """The scanner on the same PDUs"""
    return [Figure("Scanner", "PDUs/s", rates(bench, tool("codec"), "scan"), "libosmo-ranap", at_least=20)]


def decoder(bench: Bench) -> list[Figure]:
    """The full decoder on the same PDUs"""
    return [Figure("Full decoder", "PDUs/s", rates(bench, tool("codec"), "decode"), "libosmo-ranap", at_least=4)]
