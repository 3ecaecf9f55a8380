"""Capture files of every variety, whole and damaged, from disk and through pipes."""
import gzip
import os
import pty
import signal
import struct
import subprocess
import zlib

import pytest

from captures import (FRAMES, SECOND, START, block, expected, interface, packet, parse, pcap, pcapng, read, sample,
                      section)
from collector import Background, wait_for
from programs import run

SAMPLE = sample(3000)  # more than one buffer
VARIETIES = {
    "pcap": pcap,
    "big-endian": lambda frames: pcap(frames, ">"),
    "nanoseconds": lambda frames: pcap(frames, tick=1),
    "big-endian nanoseconds": lambda frames: pcap(frames, ">", 1),
    "FCS bits in the link type": lambda frames: pcap(frames, link_type=0x24000001),
    "version 2.2": lambda frames: pcap(frames, version=(2, 2)),
    "patched": lambda frames: pcap(frames, magic=0xa1b2cd34, padding=bytes(8)),
    "joined with cat": lambda frames: pcap(frames[:70]) + pcap([]) + pcap(frames[70:], ">", 1),
    "pcapng": pcapng,
    "big-endian pcapng": lambda frames: pcapng(frames, ">"),
    "pcapng sections": lambda frames: pcapng(frames[:70], ">") + pcapng(frames[70:]),
}
PACKINGS = {
    "plain": lambda content: content,
    "gzip": lambda content: gzip.compress(content, 1),
    "gzip members": lambda content: gzip.compress(content[:999], 1) + gzip.compress(content[999:], 1) + bytes(512),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="capture.dat"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name
    return save


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("variety", VARIETIES)
def test_every_variety_gives_the_same_frames_from_a_file_and_a_pipe(saved, variety, packing):
    path = saved(PACKINGS[packing](VARIETIES[variety](SAMPLE)))
    with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as cat:
        for frames, counters, log in (read(path), read("-", stdin=cat.stdout)):
            assert frames == expected(SAMPLE)
            assert not any(counters.values()) and log == ""


def test_pcapng_agrees_with_tshark_on_mixed_interfaces_and_blocks(saved):
    data = SAMPLE[0][1]
    path = saved(section() + interface(1, 6) + interface(113, 0x80 | 10, offset=START // SECOND)
                 + packet(START // 1000 + 5, data) + block(4, bytes(4)) + packet(512, data, 1)
                 + block(0xbad, struct.pack("<I", 32473) + bytes(300000)) + interface(228, 3)
                 + packet(START // 10**6 + 700, data, 2)
                 + block(2, struct.pack("<HH4I", 1, 0, 0, 1024, len(data), len(data)) + data))
    frames = read(path)[0]
    assert [frame.link_type for frame in frames] == [1, 113, 228, 113]
    theirs = run("tshark", "-r", path, "-Y", "frame.interface_id", "-Tfields", "-eframe.number", "-eframe.time_epoch")
    assert [f"{frame.number}\t{frame.time // SECOND}.{frame.time % SECOND:09}" for frame in frames] \
        == theirs.stdout.splitlines()


def test_a_simple_packet_block_takes_the_time_before_it(saved):
    time, data = SAMPLE[0]
    assert read(saved(pcapng([(time, data)]) + block(3, struct.pack("<I", 5) + b"abcde")))[0] \
        == expected([(time, data), (time, b"abcde")])


def test_empty_and_very_large_frames_are_frames(saved):
    frames = [(0, b""), (START, bytes(200000)), (START, b"")]
    for content in (pcap(frames), gzip.compress(pcap(frames)), pcapng(frames)):
        assert read(saved(content))[0] == expected(frames)


def test_files_merge_by_time_and_the_earlier_file_wins_a_tie(saved):
    parts = [sample(500, 3), [], sample(90, 1), sample(700, 2), [(time, b"tie") for time, _ in sample(200, 1)]]
    writers = [pcap, pcap, pcapng, lambda frames: gzip.compress(pcap(frames)), pcap]
    frames = read(*(saved(write(part), str(port)) for port, (write, part) in enumerate(zip(writers, parts))))[0]
    merged = sorted((time, port, data) for port, part in enumerate(parts) for time, data in part)
    assert [(frame.number, frame.time, frame.port, frame.checksum) for frame in frames] \
        == [(number, time, port, zlib.crc32(data)) for number, (time, port, data) in enumerate(merged, 1)]


def test_more_files_than_the_soft_limit_on_descriptors(saved):
    paths = [f"files={saved(pcap([frame]), str(i))}" for i, frame in enumerate(SAMPLE[:300])]
    frames = parse(run("prlimit", "--nofile=64:", FRAMES, *reversed(paths)).stdout)[0]
    assert [frame.time for frame in frames] == [time for time, _ in SAMPLE[:300]]


@pytest.mark.parametrize("variety", ["pcap", "patched", "pcapng"])
@pytest.mark.parametrize("kept", [3, 40])
def test_a_cut_off_frame_is_a_warning(saved, variety, kept):
    write = VARIETIES[variety]
    content = write(SAMPLE[:11])[:len(write(SAMPLE[:10])) + kept]
    for path in (saved(content), saved(gzip.compress(content), "packed")):
        frames, counters, log = read(path)
        assert frames == expected(SAMPLE[:10]) and counters["files_cut_off"] == 1
        assert log.count("\n") == 1 and "cut off after frame 10" in log


def test_cut_off_gzip_gives_what_it_holds(saved):
    frames, counters, _ = read(saved(gzip.compress(pcap(SAMPLE))[:-5000]))
    assert len(frames) > 2900 and frames == expected(SAMPLE)[:len(frames)] and counters["files_cut_off"] == 1


def test_backward_time_and_a_snap_length_are_each_warned_of_once_and_counted(saved):
    snapped = b"".join(struct.pack("<4I", second, 0, 4, 90) + b"head" for second in (9, 8, 10, 7, 7))
    frames, counters, log = read(saved(pcap([]) + snapped))
    assert [(frame.time // SECOND, frame.wire_length) for frame in frames] == [(n, 90) for n in (9, 8, 10, 7, 7)]
    assert (counters["file_time_steps_back"], counters["file_snapped_frames"]) == (2, 5)
    assert log.count("\n") == 2 and "backwards at frame 2" in log and "4 of its 90 bytes" in log


@pytest.mark.parametrize("content, words", [
    (pcap(SAMPLE[:10]) + b"\xee" * 99, "a frame claims"),
    (pcapng(SAMPLE[:10]) + b"\xee" * 99, "impossible length"),
    (pcapng(SAMPLE[:10]) + packet(0, b"data")[:-4] + bytes(4), "lengths of a block differ"),
    (pcapng(SAMPLE[:10]) + packet(0, b"data", 1), "interface that was not described"),
    (pcapng(SAMPLE[:10]) + section(major=2), "version 2"),
    (gzip.compress(pcap(SAMPLE[:10]))[:-8] + bytes(8), "gzip"),
], ids=range(6))
def test_damage_fails_the_run_after_the_frames_before_it_and_the_other_files(saved, content, words):
    frames, counters, log = read(saved(content), saved(pcap(SAMPLE[10:20]), "whole"), status=1)
    assert [frame.time for frame in frames] == [time for time, _ in SAMPLE[:20]] and counters["files_damaged"] == 1
    assert log.count("\n") == 1 and "capture.dat" in log and "after frame 10" in log and words in log


@pytest.mark.parametrize("content, words", [
    (b"", "is empty"), (b"x", "not a capture"), (b"text, " * 50, "not a capture"), (pcap([])[:20], "not a capture"),
    (gzip.compress(b"text, " * 50), "not a capture"), (b"\x28\xb5\x2f\xfd" + bytes(50), "zstdcat"),
    (pcap([], version=(9, 0)), "not a capture"),
], ids=range(7))
def test_what_is_no_capture_is_refused_in_one_line(saved, content, words):
    with open(saved(content)) as file, subprocess.Popen(["cat", file.name], stdout=subprocess.PIPE) as cat:
        for log in (read(file.name, status=1)[2], read("-", stdin=file, status=1)[2],
                    read("-", stdin=cat.stdout, status=1)[2]):
            assert log.count("\n") == 1 and words in log


@pytest.mark.parametrize("write", [pcap, pcapng])
@pytest.mark.parametrize("packed", [False, True])
def test_frames_flow_through_a_pipe_as_they_come_and_it_stays_stoppable(write, packed):
    content, packer = write(SAMPLE[:4])[:-9], zlib.compressobj(wbits=31)
    content = packer.compress(content) + packer.flush(zlib.Z_SYNC_FLUSH) if packed else content
    with Background(FRAMES, "files=-", stdin=subprocess.PIPE, bufsize=0) as reader:
        for offset in range(0, len(content), 7):
            reader.process.stdin.write(content[offset:offset + 7])
        wait_for(lambda: parse(reader.output)[0] == expected(SAMPLE[:3]))
        reader.process.send_signal(signal.SIGINT)
        reader.wait()


def test_a_named_pipe_waits_for_its_writer(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with Background(FRAMES, f"files={tmp_path}/pipe") as reader:
        (tmp_path / "pipe").write_bytes(pcap(SAMPLE))
        reader.wait()
        assert parse(reader.output)[0] == expected(SAMPLE)


@pytest.mark.parametrize("write", [pcap, pcapng])
def test_a_file_that_shrinks_is_an_error_not_a_crash(saved, write):
    path = saved(write(SAMPLE * 4))
    # The reader stalls once its output pipe is full, long before the end.
    with subprocess.Popen([FRAMES, f"files={path}"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as reader:
        reader.stdout.read(1)
        os.truncate(path, 100)
        log = reader.communicate()[1]
    assert reader.returncode == 1 and b"shrank while it was being read" in log


def test_resident_memory_does_not_grow_with_the_file(saved):
    def peak_while_stalled(reader):
        assert reader.stdout.read(1800000)  # over nine tenths of its output
        with open(f"/proc/{reader.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024

    path = saved(pcap([(START, bytes(3000))] * 40000))
    with subprocess.Popen([FRAMES, f"files={path}"], stdout=subprocess.PIPE) as reader:
        assert peak_while_stalled(reader) < path.stat().st_size / 3
        reader.communicate()


def test_progress_shows_on_a_terminal():
    ours, theirs = pty.openpty()
    with Background("setsid", "--wait", "sh", "-c", 'exec "$0" files=- quiet 2<>"$1"', FRAMES, os.ttyname(theirs),
                    stdin=subprocess.PIPE) as reader:
        reader.process.stdin.write(pcap(SAMPLE[:7]))
        reader.process.stdin.flush()
        wait_for(lambda: b"7 frames\x1b[K\r" in os.read(ours, 4096))
        reader.process.stdin.close()
        reader.wait()
    os.close(ours)
    os.close(theirs)


def test_a_file_needs_no_drivers_and_leaves_nothing_behind(tmp_path):
    with Background(FRAMES, "files=-", "workers=5", stdin=subprocess.PIPE, bufsize=0, cwd=tmp_path,
                    env={**os.environ, "RUNTIME_DIRECTORY": str(tmp_path)}) as reader:
        reader.process.stdin.write(pcap(SAMPLE[:1]))
        wait_for(lambda: reader.output)
        with open(f"/proc/{reader.process.pid}/maps") as maps:
            assert "librte_net_pcap" not in maps.read()
        threads = [int(thread) for thread in os.listdir(f"/proc/{reader.process.pid}/task")]
        assert len(threads) > 5 and all(os.sched_getaffinity(thread) == os.sched_getaffinity(0) for thread in threads)
        assert not list(tmp_path.iterdir()) and reader.log == ""
