#!/usr/bin/python3
"""Prints each finished record of a probe's feed until the probe ends, and says if any was missed.

    iuprobe -r capture.pcap --all --feed 127.0.0.1:7462 --wait-for-subscriber &
    examples/subscribe.py tcp://127.0.0.1:7462 [MY.key PROBE.pub]
"""
import json
import sys

import zmq
import zmq.auth

SILENCE_MS = 30_000


def main(endpoint: str, key_file: str = "", feed_key_file: str = "") -> None:
    socket = zmq.Context().socket(zmq.SUB)
    if key_file:
        socket.curve_publickey, socket.curve_secretkey = zmq.auth.load_certificate(key_file)
        socket.curve_serverkey, _ = zmq.auth.load_certificate(feed_key_file)
    socket.subscribe("record.")
    socket.subscribe("heartbeat")
    socket.connect(endpoint)

    latest: dict[str, int] = {}

    def check(family: str, sent_before: int) -> None:
        missed = sent_before - latest.get(family, sent_before)
        if missed > 0:
            print(f"missed {missed} of {family}", file=sys.stderr)

    while True:
        if latest and not socket.poll(SILENCE_MS):
            sys.exit("the feed fell silent before its final heartbeat")
        topic, text = socket.recv_multipart()
        body = json.loads(text)
        if topic == b"heartbeat":
            for family, sequence in body["sequences"].items():
                if family.startswith("record."):
                    check(family, sequence)
                    latest[family] = sequence
            if body["last"]:
                return
        else:
            family = "record." + body["activation"]
            check(family, body["sequence"] - 1)
            latest[family] = body["sequence"]
            print(body["id"], body["imsi"], body["end_reason"], len(body["messages"]), "messages", flush=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
