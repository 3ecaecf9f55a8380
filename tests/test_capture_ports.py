"""Real DPDK ports: virtual devices anywhere, and AF_XDP and AF_PACKET on veth pairs where there is the privilege."""
import json
import os
import signal
import socket
import struct
import time
import zlib

import pytest

from captures import FRAMES, START, parse, pcap, sample
from collector import Background, wait_for
from programs import run
from taps import Namespace

METHODS = ["af_xdp", "af_packet"]


@pytest.fixture
def network():
    with Namespace() as namespace:
        yield namespace


@pytest.fixture
def saved(tmp_path):
    def save(frames, name="traffic.pcap"):
        (tmp_path / name).write_bytes(pcap(frames))
        return tmp_path / name
    return save


def finish(reader, count=0):
    """Waits for that many frames, stops the reader, and gives its frames and counters."""
    wait_for(lambda: len(parse(reader.output)[0]) >= count or reader.process.poll() is not None, lambda: reader.log)
    reader.process.send_signal(signal.SIGINT)
    reader.wait()
    return parse(reader.output)


def contents(seen):
    return [(frame.length, frame.checksum) for frame in seen]


def sent(frames):
    return [(len(data), zlib.crc32(data)) for _, data in frames]


def flows(count):
    """UDP between many addresses, which the kernel spreads over queues."""
    return [(START, bytes.fromhex("020000000002 020000000001 0800 4500002e 00000000 4011 0000")
             + struct.pack(">IIHHHH18x", 0xc6120000 + i, 0xc6130001, 1024 + i, 9, 26, 0)) for i in range(count)]


def test_a_virtual_port_gives_whole_frames_from_chained_buffers_on_every_queue(saved):
    small, large = sample(500), sample(100, 2, (2000, 9000))
    before = time.time_ns()
    with Background(FRAMES, f"ports=net_pcap0,rx_pcap={saved(small)},rx_pcap={saved(large, 'b')}") as reader:
        seen, _ = finish(reader, 600)
        assert reader.log.count("\n") == 1 and "(virtual device, 2 queues)" in reader.log
    assert contents(frame for frame in seen if frame.length < 2000) == sent(small)
    assert contents(frame for frame in seen if frame.length >= 2000) == sent(large)
    assert all(before < frame.time < time.time_ns() for frame in seen)


def test_a_short_ring_still_has_buffers_for_a_burst_of_the_longest_frames(saved):
    frames = sample(100, sizes=(60000, 65000))
    with Background(FRAMES, f"ports=net_pcap0,rx_pcap={saved(frames + sample(1))}", "ring_frames=64") as reader:
        wait_for(lambda: contents(parse(reader.output)[0][-1:]) == sent(sample(1)))
        assert contents(finish(reader)[0])[:-1] == sent(frames)


def test_dpdk_keeps_its_usage_out_of_the_results():
    done = run(FRAMES, "ports=net_ring0", "eal_arguments=--no-such-option", status=1)
    assert done.stdout == "" and "check the arguments" in done.stderr


def test_the_telemetry_socket_answers_with_the_counters(tmp_path_factory):
    runtime = tmp_path_factory.mktemp("run")  # a socket's path must be short
    with Background(FRAMES, "ports=net_ring0", env={**os.environ, "RUNTIME_DIRECTORY": str(runtime)}) as reader, \
            socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as client:
        def ask():
            client.send(b"/iuprobe/counters,port_link")
            return json.loads(client.recv(16384)).get("/iuprobe/counters")

        reader.wait_for_log("capturing on")
        client.connect(str(runtime / "dpdk/iuprobe/dpdk_telemetry.v2"))
        client.recv(16384)
        assert wait_for(ask) == {"port_link_losses": 0, "port_links_down": 0}
        finish(reader)


def test_workers_are_pinned_only_when_told_to():
    cpu = max(os.sched_getaffinity(0))
    with Background(FRAMES, "ports=net_ring0", "workers=2", f"cores={cpu}", f"cores={cpu}") as reader:
        reader.wait_for_log("capturing on")
        threads = [int(thread) for thread in os.listdir(f"/proc/{reader.process.pid}/task")]
        assert sum(os.sched_getaffinity(thread) == {cpu} for thread in threads) >= 2
        assert os.sched_getaffinity(reader.process.pid) == os.sched_getaffinity(0)


@pytest.mark.parametrize("settings, words", [
    (["ports=net_nothing0"], "check the driver's name"),
    (["ports=net_pcap0,rx_pcap=/no/such.pcap"], "/no/such.pcap: No such file"),
    (["ports=ffff:ff:1f.7"], "no network card at ffff:ff:1f.7"),
    (["ports=net_ring0", "ports=net_ring0"], "named twice"),
    (["ports=net_pcap0,rx_pcap=a", "ports=net_pcap0,rx_pcap=b"], "net_pcap0 is named twice"),
    (["ports=0000:3b:00.0", "ports=3B:00.0,rx_vec_en=1"], "named twice"),
    (["ports=net_ring0", "ring_frames=40000"], "at most 32768"),
    (["ports=net_ring0", "cores=1000"], "CPU 1000"),
    (["ports=net_ring0", "cores=0", "workers=2"], "name one for each"),
    (["ports=net_ring0", "eal_arguments=-l0"], "give it 2"),
    (["ports=net_ring0", "eal_arguments=stray"], "did not take"),
])
def test_a_port_that_cannot_be_opened_is_one_line(settings, words):
    log = run(FRAMES, *settings, status=1).stderr
    assert log.count("\n") == 1 and words in log


@pytest.mark.parametrize("method", METHODS)
def test_two_legs_arrive_whole_and_in_order_and_nothing_is_sent(network, saved, method):
    legs = [sample(1500, 1, (60, 1514)), sample(300, 2)]
    for number in range(2):
        network.add_leg(number)
    with network.start(FRAMES, "ports=tap0", "ports=tap1", "workers=2", f"method={method}") as reader:
        reader.wait_for_log(rf"capturing on tap1 \({method.upper()}, 1 queue\)")
        assert "promiscuity 1" in network.ip("-d link show tap0")
        for number, frames in enumerate(legs):
            network.replay(saved(frames), number)
        seen, counters = finish(reader, 1800)
        assert reader.log.count("\n") == 2 and not any(counters.values())
    assert [contents(frame for frame in seen if frame.port == port) for port in range(2)] == list(map(sent, legs))
    after = network.ip("-d link show tap0")
    assert "promiscuity 0" in after and "xdp" not in after
    assert network.run("cat", "/sys/class/net/tap0/statistics/tx_packets").stdout == "0\n"


@pytest.mark.parametrize("method", METHODS)
def test_every_queue_is_read(network, saved, method):
    network.add_leg(queues=4)
    with network.start(FRAMES, "ports=tap0", "queues=4", "workers=2", f"method={method}") as reader:
        reader.wait_for_log(rf"\({method.upper()}, 4 queues\)")
        network.replay(saved(flows(1000)))
        seen, _ = finish(reader, 1000)
    assert sorted(contents(seen)) == sorted(sent(flows(1000)))
    assert sum(frame.number == 1 for frame in seen) == 4


def test_af_packet_gives_nothing_from_another_interface(network, saved):
    for number in range(2):
        network.add_leg(number)
    with network.start("tcpreplay", "--loop=0", "--pps=5000", "--timer=nano", "-i", "line1", saved(sample(9, 2), "b")):
        wait_for(lambda: network.run("cat", "/sys/class/net/tap1/statistics/rx_packets").stdout != "0\n")
        with network.start(FRAMES, "ports=tap0", "method=af_packet") as reader:
            reader.wait_for_log("capturing on")
            network.replay(saved(sample(10)))
            assert contents(finish(reader, 10)[0]) == sent(sample(10))


def test_af_xdp_goes_on_after_its_buffers_have_all_been_used(network, saved):
    network.add_leg()
    frames = sample(1500)
    with network.start(FRAMES, "ports=tap0") as reader:
        reader.wait_for_log("AF_XDP, 1 queue")
        for done in range(1, 6):
            network.replay(saved(frames))
            wait_for(lambda: len(parse(reader.output)[0]) == done * len(frames))
        assert contents(finish(reader)[0]) == sent(frames * 5)


def test_af_xdp_starts_again_after_being_killed(network, saved):
    network.add_leg()
    with network.start(FRAMES, "ports=tap0") as reader:
        reader.wait_for_log("AF_XDP, 1 queue")
    with network.start(FRAMES, "ports=tap0") as reader:
        reader.wait_for_log("capturing on")
        network.replay(saved(sample(100)))
        assert contents(finish(reader, 100)[0]) == sent(sample(100)) and "AF_XDP, 1 queue" in reader.log


def test_jumbo_frames_and_vlan_tags_come_through_af_packet(network, saved):
    network.add_leg(mtu=9000)
    frames = [(stamp, data[:12] + b"\x81\x00\x00\x64" + data[12:]) for stamp, data in sample(200, sizes=(60, 9010))]
    with network.start(FRAMES, "ports=tap0") as reader:
        reader.wait_for_log("AF_PACKET")
        network.replay(saved(frames))
        assert contents(finish(reader, 200)[0]) == sent(frames)


@pytest.mark.parametrize("pieces, mtu, kept", [(2, 0, 2834), (10, 16000, 14034), (10, 0, 4030)])
def test_af_packet_joins_ipv4_fragments_and_owns_up_to_cutting_them(network, saved, pieces, mtu, kept):
    def fragment(position):
        place = position * 1400 // 8 | (position < pieces - 1) << 13
        header = struct.pack(">BBHHHBBHII", 0x45, 0, 1420, 7, place, 64, 132, 0, 0xc6120001, 0xc6130001)
        return START, bytes.fromhex("020000000002 020000000001 0800") + header + bytes(1400)

    network.add_leg()
    with network.start(FRAMES, "ports=tap0", "method=af_packet", f"mtu={mtu}") as reader:
        reader.wait_for_log("AF_PACKET")
        network.replay(saved(map(fragment, range(pieces))))
        assert [(frame.length, frame.wire_length) for frame in finish(reader, 1)[0]] == [(kept, 34 + pieces * 1400)]


@pytest.mark.parametrize("use", ["addr add 192.0.2.1/24 dev tap0", "addr add 192.0.2.1/24 dev tap0 label tap0:1",
                                 "link add link tap0 name upper type macvlan"])
def test_an_interface_that_the_host_uses_keeps_its_traffic(network, use):
    network.add_leg()
    if network.run("ip", *use.split(), status=None).returncode != 0:
        pytest.skip(f"this kernel cannot: ip {use}")
    network.ip("link set tap0 promisc on")
    assert "AF_PACKET" in network.run(FRAMES, "ports=tap0", "method=af_xdp", status=1).stderr.upper()
    with network.start(FRAMES, "ports=tap0") as reader:
        reader.wait_for_log("AF_PACKET")
        finish(reader)
    assert "PROMISC" in network.ip("link show tap0")


def test_loopback_gives_each_frame_once(network, saved):
    with network.start(FRAMES, "ports=lo") as reader:
        reader.wait_for_log("AF_PACKET")
        network.run("tcpreplay", "--topspeed", "-i", "lo", saved(sample(50)))
        assert contents(finish(reader, 50)[0]) == sent(sample(50))


@pytest.mark.parametrize("method", METHODS)
def test_overload_is_counted_to_the_frame(network, saved, method):
    network.add_leg()
    with network.start(FRAMES, "ports=tap0", f"method={method}", "ring_frames=2048") as reader:
        reader.wait_for_log("capturing on")
        reader.process.send_signal(signal.SIGSTOP)
        network.replay(saved(sample(6000)), pace="--topspeed")
        resumed = time.time_ns()
        reader.process.send_signal(signal.SIGCONT)
        seen, counters = finish(reader, 2048)
    assert counters["port_drops"] > 0 and len(seen) + counters["port_drops"] == 6000
    if method == "af_packet":
        assert all(frame.time < resumed for frame in seen), "the kernel's times were not kept"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("end", ["line0", "tap0"])
def test_capture_resumes_when_the_link_returns(network, saved, method, end):
    network.add_leg()
    with network.start(FRAMES, "ports=tap0", f"method={method}") as reader:
        reader.wait_for_log("capturing on")
        network.ip(f"link set {end} down")
        reader.wait_for_log("tap0 lost its link")
        network.ip(f"link set {end} up")
        reader.wait_for_log("tap0 has its link")
        wait_for(lambda: "state UP" in network.ip("link show line0"))
        network.replay(saved(sample(100)))
        seen, counters = finish(reader, 100)
    assert contents(seen) == sent(sample(100)) and (counters["port_link_losses"], counters["port_links_down"]) == (1, 0)


@pytest.mark.parametrize("method", METHODS)
def test_an_interface_that_is_removed_ends_the_run(network, method):
    network.add_leg()
    with network.start(FRAMES, "ports=tap0", f"method={method}") as reader:
        reader.wait_for_log("capturing on")
        network.ip("link delete tap0")
        reader.wait(1)
        assert "tap0 was removed" in reader.log


def test_errors_give_the_mending_command(network):
    network.add_leg()
    assert "did you mean tap0?" in network.run(FRAMES, "ports=tap9", status=1).stderr
    for lacking in ("net_raw", "net_admin"):
        assert "sudo setcap cap_net_raw,cap_net_admin" in network.run(
            "setpriv", f"--bounding-set=-{lacking}", FRAMES, "ports=tap0", "method=af_packet", status=1).stderr
    assert "CAP_SYS_ADMIN; use --method af_packet" in network.run(
        "setpriv", "--bounding-set=-sys_admin", FRAMES, "ports=tap0", "method=af_xdp", status=1).stderr
    assert "xdp" not in network.ip("link show tap0")
    too_long = network.run(FRAMES, "ports=tap0", "method=af_packet", "ring_frames=262145", status=1)
    assert "ring_frames to at most 262144" in too_long.stderr
    network.ip("link set tap0 down")
    assert "sudo ip link set tap0 up" in network.run(FRAMES, "ports=tap0", status=1).stderr


def test_with_few_capabilities_it_falls_back_to_a_small_af_packet_ring(network, saved):
    network.add_leg()
    with network.start("prlimit", "--memlock=4194304", "setpriv", "--bounding-set=-ipc_lock,-sys_admin", FRAMES,
                       "ports=tap0") as reader:
        reader.wait_for_log(r"(?s)could be locked for only.*\(AF_PACKET")
        network.replay(saved(sample(100)))
        assert contents(finish(reader, 100)[0]) == sent(sample(100))
