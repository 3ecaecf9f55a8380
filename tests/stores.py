"""A new store of each kind, and events written by hand to fill it with."""
import contextlib
import itertools
import os
import time
from pathlib import Path

import pytest
import zmq

import clickhouse
import wire
from collector import PATIENCE
from programs import IUTCE, json_lines, run

SECOND, DAY = 10 ** 9, 86400 * 10 ** 9
NEW_YEAR = 1767225600 * SECOND  # 2026
RELEASED, RELOCATED = 2, 3
WATCH, ALL = 2, 3
databases = (f"store{number}" for number in itertools.count())


@pytest.fixture(scope="module")
def shards(tmp_path_factory):
    with clickhouse.servers(tmp_path_factory.mktemp("clickhouse") / "data", 2) as running:
        yield running


def new_store(request, folder):
    """The address of a store that does not exist yet, of the kind that is the fixture's parameter."""
    if request.param == "sqlite":
        return str(folder / "store")
    return clickhouse.address(request.getfixturevalue("shards")[:1 + (request.param == "cluster")], next(databases))


@pytest.fixture(params=["sqlite", "server", "cluster"])
def store(request, tmp_path):
    return new_store(request, tmp_path)


def iutce(command, store, *words, **options):
    return run(IUTCE, command, "--store", store, *words, **options)


def listed(store, *words):
    return json_lines(iutce("list", store, "--json", *words).stdout)


def listed_ids(store, *words):
    """From the table, for which no message is read."""
    return [line.split()[0] for line in iutce("list", store, *words).stdout.splitlines()[1:]]


def files_with(folder, *texts):
    found = []
    for path in (Path(parent, each) for parent, _, names in os.walk(folder) for each in names):
        with contextlib.suppress(FileNotFoundError):
            content = path.read_bytes()
            found += [path] * any(text in content for text in texts)
    return found


def days_ago(days):
    return time.time_ns() - days * DAY


def digits(text):
    return wire.Fixed64(int("".join(f"{int(digit) + 1:x}" for digit in text).ljust(16, "0"), 16))


class Record:
    """Gives the events of one record, whose messages are a second apart. `more` are further fields of its tags."""

    def __init__(self, number, imsi="001010000000001", start=NEW_YEAR, reference="0a0b0c", rnc=17, more=(),
                 pdu=wire.DIRECT_TRANSFER):
        self.number, self.imsi, self.start, self.pdu, self.times = number, imsi, start, pdu, []
        self.fields = [(7, 1), (13, bytes.fromhex(reference)), (30, 0x100101f), (31, rnc), *more]

    def event(self, kind, *fields, absorbed=0):
        times = [wire.Fixed64(pick(self.times, default=self.start)) for pick in (min, max)]
        tags = wire.encode(*self.fields, (27, digits(self.imsi)), (10, len(self.times)), *zip((11, 12), times), *fields)
        return wire.encode((1, kind), (2, self.number), (5, tags), (6, absorbed))

    def begin(self):
        return self.event(wire.START)

    def message(self, order):
        self.times.append(self.start + (order - 1) * SECOND)
        message = wire.encode((1, order), (2, order), (3, wire.Fixed64(self.times[-1])), (4, 1), (6, 2), (8, 1),
                              (9, 1), (10, self.pdu))
        return wire.encode((1, wire.MESSAGE), (2, self.number), (3, digits(self.imsi)), (4, message))

    def absorb(self, other):
        self.times += other.times
        return self.event(wire.ABSORB, absorbed=other.number)

    def end(self, reason=RELEASED):
        return self.event(wire.END, (5, reason))

    def whole(self, messages=2, reason=RELEASED):
        return [self.begin(), *map(self.message, range(1, messages + 1)), self.end(reason)]


def deliver(collector, sequence, *events, boot=0xabc):
    """Sends one batch, and waits until it is stored."""
    batch = wire.encode((1, 1), (2, b"by-hand"), (3, boot), (5, sequence), *((6, event) for event in events))
    with zmq.Context() as context, context.socket(zmq.DEALER) as dealer:
        dealer.rcvtimeo, dealer.linger = PATIENCE * 1000, 0
        dealer.connect(collector.endpoint)
        dealer.send_multipart([wire.envelope(1), batch])
        receipt = wire.read_receipt(dealer.recv())
    assert receipt == {"serial": 1, "batches": 1, "rejected": 0, "problem": None}, collector.log


def name(number, boot=0xabc):
    return f"{boot:012x}-{number}"
