"""The probe as a program: its summary, its output, signals, and the demo."""
import os
import re
import signal
import subprocess

from collector import Background, wait_for
from flows import ALICE, BOB, service_request
from programs import IUGEN, IUPROBE, ROOT, json_lines, run, tool


def test_without_an_order_it_points_to_all_and_watch(tap):
    tap.connect(service_request(ALICE)).release()
    done = run(IUPROBE, "-r", tap.save())
    assert done.stdout == "" and "--all" in done.stderr and "--watch" in done.stderr


def test_a_watch_list_that_matched_nothing_is_mentioned_beside_other_records(tap):
    tap.connect(service_request(ALICE)).release()
    command = IUPROBE, "-r", tap.save(), "--all", "--watch"
    assert "nothing matched the watch list" in run(*command, f"imsi:{BOB}").stderr
    assert "nothing matched" not in run(*command, f"imsi:{ALICE}").stderr


def test_statistics_never_overwrite_an_input(tmp_path):
    (tmp_path / "input").write_text("# precious")
    (tmp_path / "link").symlink_to("input")
    for option, status in ("-r", 2), ("--watch-file", 2), ("-c", 1):
        done = run(IUPROBE, "-r", "other", option, "input", "--stats", "link", status=status, cwd=tmp_path)
        assert "would overwrite link" in done.stderr
    assert (tmp_path / "input").read_text() == "# precious"


def test_without_ranap_it_says_what_it_saw(tap):
    tap.send(1, 2, b"\x09\0\3\5\7\2\x42\x06\2\x42\x07\2\x62\0")
    log = run(IUPROBE, "-r", tap.save()).stderr
    assert "no RANAP" in log and "messages_other_protocol = 1" in log


def test_every_message_has_one_fate(tap):
    tap.connect(service_request(ALICE)).release()
    tap.records()
    fates = tap.stats["ranap_messages"] + sum(n for name, n in tap.stats.items() if name.startswith("messages_"))
    assert (tap.stats["ranap_messages"], fates, tap.stats["transport_messages"]) == (3, 6, 6)


def test_the_list_of_counters_explains_all_that_a_run_can_have(tap):
    listed = dict(line.split(maxsplit=1) for line in run(IUPROBE, "--list-counters").stdout.splitlines())
    tap.connect(service_request(ALICE)).release()
    tap.records("--feed", "127.0.0.1:0")
    assert set(tap.stats) | {"spool_full", "port_drops"} <= set(listed)


def test_output_that_cannot_be_written_is_a_failure(tap):
    tap.connect(service_request(ALICE)).release()
    with open("/dev/full", "w") as full:
        done = run(IUPROBE, "-r", tap.save(), "--all", status=1, capture_output=False, stdout=full,
                   stderr=subprocess.PIPE)
    assert "cannot write to standard output" in done.stderr


def test_it_stops_when_its_reader_leaves():
    done = run("bash", "-c", f"{IUGEN} -o - --connections 0 | {IUPROBE} -r - --all | head -3; exit ${{PIPESTATUS[1]}}")
    assert len(done.stdout.splitlines()) == 3


def test_the_watch_list_is_reloaded_while_frames_flow(tap, tmp_path):
    watched = tmp_path / "watch.txt"
    watched.write_text(f"imsi:{ALICE}\n")
    with Background(IUPROBE, "-r", "-", "--json", "--workers", 3, "--watch-file", watched,
                    stdin=subprocess.PIPE) as probe:
        def both_call():
            sent, printed = len(tap.frames), len(probe.output)
            for imsi in ALICE, BOB:
                tap.connect(service_request(imsi)).release()
            probe.process.stdin.write(tap.content(sent))
            probe.process.stdin.flush()
            wait_for(lambda: probe.output[printed:].endswith("\n"))

        def reload(text, logged):
            watched.write_text(text)
            probe.process.send_signal(signal.SIGHUP)
            probe.wait_for_log(logged)

        both_call()
        reload(f"imsi:{BOB}\n", "reloaded the watch list")
        both_call()
        reload(f"imsi:{ALICE}\nimsi:1.01E+12\n", r"watch\.txt\D+2\b.*in force stays")
        both_call()
        probe.stop()
        assert [record["imsi"] for record in json_lines(probe.output)] == [ALICE, BOB, BOB]
        assert f"{len(tap.frames)} frames" in probe.log


def test_workers_never_allocate(tmp_path):
    capture = tmp_path / "traffic.pcap"
    run(IUGEN, "-o", capture, "--scenario", "all", "--connections", 3000, "--concurrent", 200)
    for workers in 1, 3:
        (counts,) = json_lines(run(tool("count_allocations"), capture, workers).stdout)
        assert counts["records"] > 3000 and counts["elsewhere"] > 0 and counts["on_workers"] == 0


def test_the_demo_shows_what_the_collector_stored(tap, tmp_path):
    tap.connect(service_request(ALICE)).release()
    capture = tap.save().rename(tmp_path / "it's a capture.pcap")
    environment = {**os.environ, "DEMO_FOLDER": str(tmp_path / "demo")}
    assert "InvokeTrace" in run(ROOT / "scripts/demo", env=environment).stdout
    shown = run(ROOT / "scripts/demo", capture, env=environment).stdout
    assert len(re.findall(rf"{ALICE} +all ", shown)) == 1 and "CM Service Request" in shown
