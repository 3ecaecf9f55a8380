"""A tap that drops, repeats and reorders frames never puts one subscriber's message in another's record."""
import random
from collections import defaultdict

import pytest

from generated import generate, read_frames, scenarios_but, write_frames
from programs import json_lines, probe_records

DAMAGE = 0.01  # of each kind
FARTHEST_MOVE = 8  # frames


def damaged_order(count, dice):
    """The numbers of the frames that the tap delivers, as it delivers them."""
    places = []
    for number in range(1, count + 1):
        if dice.random() < DAMAGE:
            continue
        late = dice.randint(1, FARTHEST_MOVE) + 0.5 if dice.random() < DAMAGE else 0
        places.append((number + late, number))
        if dice.random() < DAMAGE:
            places.append((number + late + dice.randint(0, FARTHEST_MOVE) + 0.25, number))
    return [number for _, number in sorted(places)]


class Damaged:
    def __init__(self, folder, seed):
        # A release that is missed on purpose, with a request that is then dropped, would leave no evidence.
        self.traffic = generate(folder, *scenarios_but("missed-release", "long-call"), "--seed", seed, "--traced", 50,
                                "--connections", 4000, "--concurrent", 300, "--rncs", 4, "--reuse-references",
                                "--messages", folder / "messages.jsonl")
        header, frames = read_frames(self.traffic.capture)
        self.order = damaged_order(len(frames), random.Random(seed))
        self.capture = folder / "damaged.pcap"
        stamps = sorted(self.order)  # the tap stamps frames as it sees them
        write_frames(self.capture, header,
                     [(frames[stamp - 1][0], frames[number - 1][1]) for stamp, number in zip(stamps, self.order)])
        # One frame may hold the same PDU for two subscribers.
        self.senders = defaultdict(set)
        for message in json_lines((folder / "messages.jsonl").read_text()):
            self.senders[message["frame"], message["pdu"]].add(message["subscriber"])

    def sent(self, message):
        return self.order[message["frame"] - 1], message["pdu"]

    def is_one_subscribers(self, record):
        candidates = set.intersection(*(self.senders[self.sent(message)] for message in record["messages"]))
        return record["imsi"] in candidates if record["imsi"] else bool(candidates)


@pytest.fixture(scope="module", params=[1, 2])
def damaged(request, tmp_path_factory):
    return Damaged(tmp_path_factory.mktemp("damage"), request.param)


@pytest.mark.parametrize("workers", [1, 3])
def test_no_record_holds_anothers_message(damaged, workers):
    records = probe_records(damaged.capture, "--all", "--no-mask", "--workers", workers)
    mixed = [record for record in records if record["messages"] and not damaged.is_one_subscribers(record)]
    assert not mixed, [(message["frame"], message["name"], damaged.senders[damaged.sent(message)])
                       for message in mixed[0]["messages"]]

    # It is not achieved by recording little: nearly all that got through is in some record.
    delivered = set(damaged.order)
    arrived = {sent for sent, senders in damaged.senders.items() if sent[0] in delivered and senders != {None}}
    recorded = {damaged.sent(message) for record in records for message in record["messages"]}
    assert len(arrived & recorded) > 0.98 * len(arrived)
    ordered = sum(record["activation"] != "all" for record in records)
    assert ordered > 0.95 * len(damaged.traffic.records)
