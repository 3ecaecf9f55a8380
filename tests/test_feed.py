"""The feed, through pyzmq, the example subscriber and `iutce tail`; and the JSON against its schemas."""
import json
import re
import signal
import sys
from collections import Counter, defaultdict

import jsonschema
import pytest
import zmq

from collector import PATIENCE, Background, free_endpoint, wait_for
from probing import FedProbe, assert_same, keygen, settings
from programs import IUGEN, IUPROBE, IUTCE, ROOT, json_lines, probe_records, run

SCHEMAS = {path.name: json.loads(path.read_text()) for path in (ROOT / "docs/schema").glob("*.schema.json")}


def validator(name):
    address = ROOT / f"docs/schema/{name}.schema.json"
    schema = SCHEMAS[address.name]
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema, resolver=jsonschema.RefResolver(address.as_uri(), schema))


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    path = tmp_path_factory.mktemp("traffic") / "traffic.pcap"
    run(IUGEN, "-o", path, "--scenario", "all", "--connections", 150)
    return path


def waiting_probe(capture, folder, *flags, **delivery):
    probe = Background(IUPROBE, "-r", capture, "--json", "--feed", "127.0.0.1:0", *flags,
                       *settings(folder, wait_for_subscriber=True, **delivery))
    probe.endpoint = probe.wait_for_log(r"feed on (\S+).*\n")[1]
    return probe


def receive_all(endpoint, *topics):
    received = []
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.rcvtimeo, socket.rcvhwm, socket.linger = PATIENCE * 1000, 0, 0
        for topic in topics:
            socket.subscribe(topic)
        socket.connect(endpoint)
        while not received or not received[-1][1].get("last"):
            topic, text = socket.recv_multipart()
            received.append((topic.decode(), json.loads(text)))
    return received


def unnumbered(record):
    return {key: value for key, value in record.items() if key not in ("sequence", "topic_sequence")}


def test_records_have_exactly_the_keys_of_the_schema_and_the_manual(capture):
    records = probe_records(capture)
    check = validator("record")
    for record in records:
        check.validate({**record, "messages": record["messages"][:3]})
    assert not check.is_valid({**records[0], "imsi": 1})
    definitions, manual = SCHEMAS["record.schema.json"]["$defs"], (ROOT / "docs/records.md").read_text()
    assert set(records[0]) == {*definitions["tags"]["required"], "messages"}
    assert set(records[0]["messages"][0]) == set(definitions["message"]["required"])
    assert not [key for key in [*records[0], *records[0]["messages"][0]] if f"`{key}`" not in manual]


def test_the_feed_has_every_record_and_the_events_that_make_it(capture, tmp_path):
    with waiting_probe(capture, tmp_path) as probe:
        received = receive_all(probe.endpoint, "")
        probe.wait()
        printed = json_lines(probe.output)
    assert_same([unnumbered(body) for topic, body in received if topic.startswith("record.")], printed)

    topics, families, frames = Counter(), Counter(), defaultdict(set)
    for topic, body in received:
        if topic == "heartbeat":
            continue
        family = topic.rsplit(".", 1)[0]
        topics[topic] += 1
        families[family] += 1
        assert (body["sequence"], body["topic_sequence"]) == (families[family], topics[topic])
        if topic.startswith("record."):
            assert topic == f"record.{body['activation']}.{body['trace_reference']}"
            assert frames.pop(body["id"]) == {message["frame"] for message in body["messages"]}
        elif body["event"] == "message":
            frames[body["id"]].add(body["message"]["frame"])
        elif body["event"] == "absorb":
            frames[body["id"]] |= frames.pop(body["absorbed"])
    assert +Counter(received[-1][1]["sequences"]) == families and not frames

    one_of_each = {(topic.split(".")[0], body.get("event")): body for topic, body in received}
    assert {("event", "start"), ("event", "message"), ("event", "end"), ("heartbeat", None)} <= set(one_of_each)
    for body in one_of_each.values():
        validator("feed").validate(body)


@pytest.mark.parametrize("encrypted", [False, True])
def test_the_example_subscriber_prints_every_record(encrypted, capture, tmp_path):
    keygen(tmp_path, "probe", "me")
    access = {"key_file": tmp_path / "probe.key", "subscriber_keys": tmp_path / "me.pub"} if encrypted else {}
    keys = [tmp_path / "me.key", tmp_path / "probe.pub"] if encrypted else []
    with waiting_probe(capture, tmp_path, "--all", **access) as probe:
        done = run(sys.executable, ROOT / "examples/subscribe.py", probe.endpoint, *keys)
        probe.wait()
        assert [line.split()[0] for line in done.stdout.splitlines()] == [r["id"] for r in json_lines(probe.output)]
    assert done.stdout and not done.stderr


def test_tail_follows_one_reference_with_the_right_key_only(capture, tmp_path):
    keygen(tmp_path, "probe", "me", "stranger")
    record = next(record for record in probe_records(capture) if record["activation"] == "signalling")
    access = {"key_file": tmp_path / "probe.key", "subscriber_keys": tmp_path / "me.pub"}
    with waiting_probe(capture, tmp_path, **access) as probe:
        tail = IUTCE, "tail", probe.endpoint, "--once", "--topic", f"event.signalling.{record['trace_reference']}"
        feed_key = "--feed-key", tmp_path / "probe.pub"
        assert "requires keys" in run(*tail, status=1).stderr
        assert "refused this key" in run(*tail, *feed_key, "--key", tmp_path / "stranger.key", status=1).stderr
        lines = run(*tail, *feed_key, "--key", tmp_path / "me.key").stdout.splitlines()
    assert {re.search(r" (?:start|end) +signalling (\w+)|$", line)[1] for line in lines} == {
        record["trace_reference"], None}
    assert any(record["imsi"] in line and "CN-InvokeTrace" in line for line in lines)


def test_tail_waits_for_a_probe_and_prints_its_records(capture, tmp_path):
    endpoint = free_endpoint()
    with Background(IUTCE, "tail", endpoint, "--json", "--once") as tail:
        tail.wait_for_log("waiting for the feed")
        printed = probe_records(capture, "--feed", endpoint, *settings(tmp_path, wait_for_subscriber=True))
        tail.wait()
        assert_same([unnumbered(record) for record in json_lines(tail.output)], printed)


def test_a_stuck_subscriber_delays_nobody_and_learns_how_much_it_missed(tmp_path):
    run(IUGEN, "-o", tmp_path / "busy.pcap", "--connections", 5000)
    endpoint = free_endpoint()
    flags = "--feed", endpoint, *settings(tmp_path, feed_queue=2000)
    with FedProbe(tmp_path / "busy.pcap", *flags, pieces=10) as probe, \
            Background(IUTCE, "tail", endpoint, "--events", "--json") as stuck, \
            Background(IUTCE, "tail", endpoint, "--topic", "record.signalling.", "--json", "--once") as quick:
        probe.feed()
        stuck.wait_for_log("following")
        quick.wait_for_log("following")
        probe.feed()
        wait_for(lambda: stuck.output)
        stuck.process.send_signal(signal.SIGSTOP)
        while len(probe.pieces) > 1:
            probe.feed()
        wait_for(lambda: probe.output.count("\n") > 4000)
        stuck.process.send_signal(signal.SIGCONT)
        stuck.wait_for_log(r"missed \d+ messages of event.all")
        probe.finish()
        quick.wait()
        assert quick.output and "missed" not in quick.log


def test_tail_once_fails_if_the_probe_dies(capture):
    with FedProbe(capture, "--feed", "127.0.0.1:0") as probe:
        probe.feed()
        with Background(IUTCE, "tail", probe.wait_for_log(r"feed on (\S+).*\n")[1], "--once") as tail:
            tail.wait_for_log("following")
            probe.kill()
            tail.wait(status=1)
            assert "without its final heartbeat" in tail.log


def test_tail_says_what_a_restarted_probe_published_before_it_was_back(capture):
    endpoint = free_endpoint()
    with Background(IUTCE, "tail", endpoint, "--topic", "record.all.", "--json") as tail:
        with FedProbe(capture, "--feed", endpoint) as first:
            first.feed()
            tail.wait_for_log("following")
            tail.process.send_signal(signal.SIGSTOP)
        with FedProbe(capture, "--feed", endpoint) as second:
            second.feed()
            wait_for(lambda: '"activation":"all"' in second.output)
            tail.process.send_signal(signal.SIGCONT)
            missed = int(tail.wait_for_log(r"missed (\d+) messages of record.all")[1])
            printed = [record for record in second.finish() if record["activation"] == "all"]
        wait_for(lambda: printed[-1]["id"] in tail.output)
        tail.stop()
        assert missed + len({r["id"] for r in printed} & {r["id"] for r in json_lines(tail.output)}) == len(printed)


def test_a_signal_ends_the_wait_for_a_subscriber(capture, tmp_path):
    with waiting_probe(capture, tmp_path) as probe:
        probe.wait_for_log("waiting for a subscriber")
        probe.process.terminate()
        assert probe.process.wait(PATIENCE) >= 0


def test_a_feed_beyond_loopback_needs_keys(capture):
    assert "allow_unencrypted" in run(IUPROBE, "-r", capture, "--feed", "192.0.2.1:0", status=1).stderr
