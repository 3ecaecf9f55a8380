"""The collector's options, and its end of the link against a client written from wire.proto."""
import os
import random
import resource
import signal
import socket

import pytest
import zmq
from zmq.utils import z85

import wire
from collector import PATIENCE, Background, Collector, wait_for
from probing import keygen
from programs import IUTCE, ROOT, run


@pytest.fixture
def connect():
    """Gives a function that sends frames on a new connection and returns the receipt."""
    context = zmq.Context()

    def new_connection(collector):
        dealer = context.socket(zmq.DEALER)
        dealer.rcvtimeo = PATIENCE * 1000
        dealer.connect(collector.endpoint)

        def ask(*frames):
            dealer.send_multipart(frames)
            return wire.read_receipt(dealer.recv())
        ask.socket = dealer
        return ask
    yield new_connection
    context.destroy(linger=0)


def test_a_batch_is_stored_once_and_durably_by_its_receipt(connect, tmp_path):
    with Collector(tmp_path / "store", listen=f"ipc://{tmp_path}/socket") as collector:
        assert (tmp_path / "socket").stat().st_mode & 0o077 == 0
        for _ in range(2):
            receipt = connect(collector)(wire.envelope(1), wire.batch(1, wire.whole_record(7)))
            assert receipt == {"serial": 1, "batches": 1, "rejected": 0, "problem": None}
            collector.kill()
            collector.start()
        (record,) = collector.records()
    assert (record["id"], record["imsi"], record["probe"]) == ("000000000abc-7", "001010000000001", "by-hand")
    assert [message["pdu"] for message in record["messages"]] == [wire.DIRECT_TRANSFER.hex()]


def test_nothing_is_taken_after_a_gap_or_from_a_newer_release(connect, tmp_path):
    batch = wire.batch(1, wire.whole_record(1))
    with Collector(tmp_path / "store") as collector:
        ask = connect(collector)
        assert ask(wire.envelope(1))["serial"] == 1
        assert "interrupted" in ask(wire.envelope(3), batch)["problem"]
        assert "interrupted" in ask(wire.envelope(2), batch)["problem"]
        assert "upgrade" in connect(collector)(wire.envelope(1, version=2), batch)["problem"]
        assert "upgrade" in connect(collector)(wire.envelope(1), wire.batch(1, [], version=2))["problem"]
        assert collector.records() == []


def test_bad_input_is_rejected_and_holds_up_nothing(connect, tmp_path):
    chance = random.Random(1)
    bad = [b"", chance.randbytes(5000), wire.batch(1, wire.whole_record(1))[:-3], wire.batch(0, []),
           wire.batch(1, wire.whole_record(1), probe=b"\x1b[2J"), wire.batch(1, [b""] * 400000)]
    with Collector(tmp_path / "store") as collector:
        with socket.create_connection(("127.0.0.1", int(collector.endpoint.split(":")[-1]))) as plain:
            plain.sendall(b"GET / HTTP/1.1\r\n\r\n" + chance.randbytes(1000))
        oversized = connect(collector)
        oversized.socket.send_multipart([wire.envelope(1), wire.batch(1, wire.whole_record(2) * 9000)])
        assert "cannot read" in connect(collector)(*[b"\xff"] * 30)["problem"]
        ask = connect(collector)
        for serial, batch in enumerate(bad, 1):
            assert ask(wire.envelope(serial), batch)["rejected"] == serial
        assert ask(wire.envelope(len(bad) + 1), wire.batch(1, wire.whole_record(3)))["rejected"] == len(bad)
        assert [record["id"] for record in collector.records()] == ["000000000abc-3"]
        collector.stop()


def test_events_in_any_order_and_with_extreme_values_never_fail_the_store(connect, tmp_path):
    """A batch that failed it would be sent for ever, and hold up every probe."""
    chance = random.Random(2)
    large = [1, 2, 3, 4, 2**32, 2**63 - 1, 2**63, 2**64 - 1]

    def event():
        kind, (number, other) = chance.randrange(5), chance.sample(large, 2)
        start, end = (wire.Fixed64(chance.choice([0, *large])) for _ in range(2))
        message = wire.encode((1, chance.choice(large)), (2, chance.choice(large)), (3, start),
                              (10, chance.choice([b"", wire.DIRECT_TRANSFER, chance.randbytes(20)])))
        tags = wire.encode((5, chance.randrange(kind == wire.END, 10)), (8, chance.choice(large)), (11, start),
                           (12, end), (7, chance.choice([0, 2**32 - 1])), (10, chance.choice([0, 1, 2**32 - 1])))
        return wire.encode((1, kind), (2, number), (4, message), (5, tags), (6, other))

    with Collector(tmp_path / "store", "--xml", tmp_path / "oss", "--probe-timeout", "2s") as collector:
        ask = connect(collector)
        for serial in range(1, 101):
            events = [event() for _ in range(chance.randrange(8))]
            receipt = ask(wire.envelope(serial), wire.batch(serial, events, boot=1 + serial // 4))
            assert (receipt["rejected"], receipt["problem"]) == (0, None), collector.log
        wait_for(lambda: all(record["end_reason"] for record in collector.records()))
        assert collector.records()
        collector.stop()
        assert "error" not in collector.log and "warning" not in collector.log


def test_finished_records_are_written_as_xml(connect, tmp_path):
    with Collector(tmp_path / "store", "--xml", tmp_path / "for/oss") as collector:
        connect(collector)(wire.envelope(1), wire.batch(1, wire.whole_record(1) + wire.whole_record(2)[:2]))
        collector.stop()
    (path,) = (tmp_path / "for/oss").iterdir()
    assert wire.DIRECT_TRANSFER.hex() in path.read_text().lower()


def test_a_record_that_ends_as_lost_is_written_as_xml(connect, tmp_path):
    with Collector(tmp_path / "store", "--xml", tmp_path / "oss", "--probe-timeout", "2s") as collector:
        connect(collector)(wire.envelope(1), wire.batch(1, wire.whole_record(1)[:2]))
        (path,) = wait_for(lambda: list(tmp_path.glob("oss/[!.]*")))
    assert wire.DIRECT_TRANSFER.hex() in path.read_text().lower()


def test_xml_files_follow_once_their_folder_works_again(connect, tmp_path):
    with Collector(tmp_path / "store", "--xml", tmp_path / "oss") as collector:
        (tmp_path / "oss").rmdir()
        (tmp_path / "oss").touch()
        assert connect(collector)(wire.envelope(1), wire.batch(1, wire.whole_record(1)))["batches"] == 1
        collector.wait_for_log("written once that is mended")
        (tmp_path / "oss").unlink()
        wait_for(lambda: list(tmp_path.glob("oss/[!.]*")))


def test_xml_files_that_a_killed_collector_owes_are_written_by_the_next(connect, tmp_path):
    events = [event for number in range(1, 1001) for event in wire.whole_record(number)]
    with Collector(tmp_path / "store", "--xml", tmp_path / "oss") as collector:
        connect(collector)(wire.envelope(1), wire.batch(1, events))
        collector.kill()
        collector.start()
        assert "its own folder" in run(IUTCE, "serve", "--store", tmp_path / "other", "--listen", "127.0.0.1:0",
                                       "--xml", tmp_path / "oss", status=1).stderr
        wait_for(lambda: not list(tmp_path.glob("oss/.owed*")))
    assert len(list(tmp_path.glob("oss/[!.]*"))) == 1000


def test_it_serves_more_probes_than_the_soft_limit_on_files(connect, tmp_path):
    def lower_limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (40, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    with Collector(tmp_path / "store", preexec_fn=lower_limit) as collector:
        probes = [connect(collector) for _ in range(60)]
        assert all(ask(wire.envelope(1))["serial"] == 1 for ask in probes)


def test_the_configuration_is_under_the_options_and_reloads_retention(connect, tmp_path):
    path = tmp_path / "tce.yaml"
    path.write_text("store: overridden\nlisten: 192.0.2.1:0\nhttp:\n  listen: 127.0.0.1:0\n")
    with Collector(tmp_path / "store", "-c", path, cwd=tmp_path) as collector:
        assert collector.page and not (tmp_path / "overridden").exists()
        connect(collector)(wire.envelope(1), wire.batch(1, wire.whole_record(1)))
        path.write_text("max_aeg: 1h\n")
        collector.process.send_signal(signal.SIGHUP)
        collector.wait_for_log("tce.yaml:1.*max_age.*stay as they were")
        assert collector.records()
        path.write_text("max_age: 1h\n")
        collector.process.send_signal(signal.SIGHUP)
        wait_for(lambda: collector.records() == [])


def test_it_listens_on_each_endpoint_of_its_configuration(connect, tmp_path):
    (tmp_path / "tce.yaml").write_text(f"store: store\nlisten: [127.0.0.1:0, 'ipc://{tmp_path}/socket']\n")
    with Background(IUTCE, "serve", "--config", "tce.yaml", cwd=tmp_path) as collector:
        for collector.endpoint in collector.wait_for_log(r"listening on (\S+) and (\S+) ").groups():
            assert connect(collector)(wire.envelope(1))["serial"] == 1


@pytest.mark.parametrize("text, complaint", [
    ((ROOT / "config/iutce.yaml").read_text().replace("/var/lib/iutce", "store"), None),
    ("store: store\nlisten: 192.0.2.1\n", "without keys"),
    ("store: store\nkey_file: missing.key\nprobe_keys: .\n", "missing.key"),
    ("store: store\nprobe_timeout: 1s\n", "tce.yaml:2"),
    ("store: store\nhttp:\n  listen: 192.0.2.1:8080\n", "token"),
    ("max_age: 1d\n", "name the store"),
], ids=["default", "open", "key", "range", "page", "no store"])
def test_a_configuration_is_checked_without_touching_the_store(text, complaint, tmp_path):
    (tmp_path / "tce.yaml").write_text(text)
    done = run(IUTCE, "serve", "-c", "tce.yaml", "--check-config", status=1 if complaint else 0, cwd=tmp_path)
    assert complaint in done.stderr if complaint else "valid" in done.stdout
    assert not (tmp_path / "store").exists()


def test_old_records_are_removed(connect, tmp_path):
    with Collector(tmp_path / "store") as collector:
        connect(collector)(wire.envelope(1), wire.batch(1, wire.whole_record(1)))
        assert collector.records()
    with Collector(tmp_path / "store", "--max-age", "1h") as collector:
        wait_for(lambda: collector.records() == [])


def test_systemd_hears_of_readiness_life_and_stopping(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE)
        with Collector(tmp_path / "store", env={**os.environ, "NOTIFY_SOCKET": str(tmp_path / "notify")}) as collector:
            assert [systemd.recv(100), systemd.recv(100)] == [b"READY=1", b"WATCHDOG=1"]
            collector.stop()
            wait_for(lambda: systemd.recv(100) == b"STOPPING=1")


@pytest.mark.parametrize("flags, status, complaint", [
    (["--listen", "192.0.2.1:0"], 1, "--allow-unencrypted"),
    (["--listen", "localhost:70000"], 2, "is not an endpoint"),
    (["--listen", "ipc://tce.pub"], 1, "in use"),
    (["--key", "tce.key"], 2, "--key and --allow go together"),
    (["--key", "tce.pub", "--allow", "tce.pub"], 1, "does not hold one secret key"),
    (["--key", "tce.key", "--allow", "tce.key"], 1, "holds a secret key"),
    (["--key", "tce.key", "--allow", "cut.pub"], 1, "cut.pub:2: this is not a key"),
    (["--max-size", "50"], 2, "at least 1MiB"),
    (["--max-age", "soon"], 2, "with its unit"),
    (["--xml", "tce.pub"], 1, "not a folder"),
    (["--http-host", "tce.example"], 2, "need --http"),
    (["--lisen", "1"], 2, "'--lisen' is not an option"),
    (["--listen"], 2, "needs a value"),
])
def test_wrong_options_are_refused(flags, status, complaint, tmp_path):
    keygen(tmp_path, "tce")
    (tmp_path / "cut.pub").write_text((tmp_path / "tce.pub").read_text()[:-5])
    done = run(IUTCE, "serve", "--store", "store", "--listen", "127.0.0.1:0", *flags, status=status, cwd=tmp_path)
    assert complaint in done.stderr
    assert (tmp_path / "tce.pub").is_file()


def test_a_port_in_use_is_reported(tmp_path):
    with Collector(tmp_path / "store") as first:
        done = run(IUTCE, "serve", "--store", tmp_path / "other", "--listen", first.endpoint, status=1)
    assert "choose another port" in done.stderr


def test_a_key_may_begin_with_any_character_that_keygen_can_draw(tmp_path):
    keys = [z85.encode(bytes([first]) + bytes(31)).decode() for first in range(256)]
    (tmp_path / "all.pub").write_text("".join(f'public-key = "{key}"\n{key}\n' for key in keys))
    (tmp_path / "tce.key").write_text(f'secret-key = "{next(key for key in keys if key[0] == "=")}"\n')
    run(IUTCE, "serve", "--store", "store", "--key", "tce.key", "--allow", "all.pub", "--check-config", cwd=tmp_path)


def test_a_secret_key_is_private_and_never_replaced(tmp_path):
    keygen(tmp_path, "tce")
    secret = (tmp_path / "tce.key").read_text()
    assert (tmp_path / "tce.key").stat().st_mode & 0o777 == 0o600 and "secret" not in (tmp_path / "tce.pub").read_text()
    assert "never replaced" in run(IUTCE, "keygen", tmp_path / "tce.key", status=1).stderr
    assert (tmp_path / "tce.key").read_text() == secret
