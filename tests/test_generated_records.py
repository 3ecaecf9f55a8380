"""Thousands of interleaved subscribers go through every procedure, and give exactly the records that iugen expects."""
import os

import pytest

from generated import MESSAGE_KEYS, assert_same_records, generate, scenarios_but
from programs import BUILD, ROOT, json_lines, probe_records, run

SEED = int(os.environ.get("IUPROBE_TEST_SEED", 1))
NETWORK = ("--seed", SEED, "--rncs", 9, "--subscribers", 4000, "--traced", 40)
MIXES = {
    # Hours pass, so connections that fall silent time out.
    "lifelike": ("--scenario", "all", "--connections", 6000, "--concurrent", 1000),
    # All within seconds, with flows' messages microseconds apart; silent connections are open at the end.
    "dense": ("--connections", 6000, "--concurrent", 2000, "--gap", 2, "--reuse-references", "--user-plane", 5),
}


@pytest.fixture(scope="module", params=MIXES)
def traffic(request, tmp_path_factory):
    scenarios = scenarios_but("long-call") if request.param == "dense" else []
    return generate(tmp_path_factory.mktemp(request.param), *NETWORK, *MIXES[request.param], *scenarios)


def test_the_traffic_has_every_kind_of_record(traffic):
    reasons = {record["end_reason"] for record in traffic.records}
    assert reasons >= {"deactivated", "released", "relocated", "reset", "refused", "lost"}
    assert reasons & {"timeout", "capture-end"}
    assert len({record["imsi"] for record in traffic.records}) > 2000
    for key in "previous", "mdt", "qoe", "serving_cell", "trigger_id", "omitted", "partial", "imsi_inferred":
        assert any(record[key] for record in traffic.records), key


@pytest.mark.parametrize("workers", [1, 2, 3, 8])
def test_exactly_the_expected_records(traffic, workers):
    """Unmasked, a PDU's bytes tell apart two subscribers' messages even in one frame."""
    assert_same_records(probe_records(traffic.capture, "--workers", workers, "--no-mask"), traffic.records)


def test_no_expected_record_mixes_subscribers(traffic):
    """So neither does a record that equals one."""
    for record in traffic.records:
        (subscriber,) = {message["subscriber"] for message in record["messages"]}
        assert record["imsi"] in (subscriber, None)


@pytest.fixture(scope="module")
def sanitised_probe():
    run(ROOT / "scripts/build", "tsan", "iuprobe", timeout=900)
    return BUILD / "tsan/iuprobe"


def test_workers_share_nothing_unguarded(traffic, sanitised_probe):
    # ThreadSanitizer's shadow memory does not fit every randomised layout.
    done = run("setarch", "-R", sanitised_probe, "-r", traffic.capture, "--json", "--workers", 3, status=None)
    assert "ThreadSanitizer" not in done.stderr and done.returncode == 0, done.stderr[:6000]
    assert_same_records(json_lines(done.stdout), traffic.records, [key for key in MESSAGE_KEYS if key != "pdu"])
