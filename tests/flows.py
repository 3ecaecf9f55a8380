"""Builds small captures message by message, with no use of the project's own encoder."""
import struct
from collections import Counter

from programs import IUPROBE, json_lines, run

PLMN = bytes.fromhex("00f110")
ALICE, BOB = "001010000000001", "001010000000002"
MSC, SGSN = 100, 200


def tbcd(digits):
    digits += "f" * (len(digits) % 2)
    return bytes.fromhex("".join(digits[i + 1] + digits[i] for i in range(0, len(digits), 2)))


def with_length(value):
    return (bytes([len(value)]) if len(value) < 128 else struct.pack(">H", 0x8000 | len(value))) + value


def bits(text):
    """Ones and zeros, spaced at will, filled up to whole octets."""
    text = text.replace(" ", "")
    text += "0" * (-len(text) % 8)
    return int(text, 2).to_bytes(len(text) // 8, "big")


def fields(ies):
    return b"".join(struct.pack(">HB", number, 0x40) + with_length(value) for number, value in ies.items())


def extensions(ies):
    return struct.pack(">H", len(ies) - 1) + fields(ies) if ies else b""


def ranap(procedure, ies, more=None, kind=0):
    body = struct.pack(">BH", 0x40 if more else 0, len(ies)) + fields(ies) + extensions(more)
    return bytes([kind << 5, procedure, 0x40]) + with_length(body)


def domain_ie(core):
    return b"\x80" if core == SGSN else b"\x00"


def lai(lac):
    return PLMN + struct.pack(">H", lac)


def global_rnc(rnc):
    return PLMN + struct.pack(">H", rnc)


def mobile_identity(identity):
    """A TMSI if it is a number, else an IMSI."""
    if isinstance(identity, int):
        return b"\x05\xf4" + struct.pack(">I", identity)
    return with_length(tbcd("9" + identity))


def service_request(identity, service=1):
    return bytes([5, 0x24, 0x70 | service, 3, 0x57, 0x58, 0xa6]) + mobile_identity(identity)


def paging_response(identity):
    return bytes([6, 0x27, 7, 3, 0x57, 0x58, 0xa6]) + mobile_identity(identity)


def update_request(identity, old_lac=1):
    return bytes([5, 8, 0x70]) + lai(old_lac) + b"\x57" + mobile_identity(identity)


def update_accept(tmsi=None, lac=1):
    return bytes([5, 2]) + lai(lac) + (b"\x17" + mobile_identity(tmsi) if tmsi else b"")


def packet_service_request(ptmsi, answers_paging=False):
    return bytes([8, 0x0c, 0x27 if answers_paging else 0x17]) + mobile_identity(ptmsi)


def combined_attach_accept(ptmsi, tmsi):
    return (bytes([8, 2, 3, 0x49, 1]) + lai(1) + b"\1" + b"\x18" + mobile_identity(ptmsi)
            + b"\x23" + mobile_identity(tmsi))


def direct_transfer(nas, more=None):
    return ranap(20, {16: with_length(nas)}, more)


def common_id(imsi):
    return ranap(15, {23: b"\x50" + tbcd(imsi)})


def invoke_trace(reference, trsr=7, interfaces=(), depth="0 10", more=None):
    """Without a TRSR it is management based. Interfaces go by their numbers; the depth is given as bits."""
    listed = f"{len(interfaces) - 1:04b}" + "".join(f"{number:06b}" for number in interfaces) if interfaces else ""
    parameters = {} if trsr is None else {125: struct.pack(">BH", 0x40 if listed else 0, trsr) + bits(depth + listed)}
    return ranap(16, {65: b"\x80" + bytes.fromhex(reference)}, parameters | (more or {}))


def geran_invoke_trace(reference, trigger):
    return ranap(16, {66: b"\1", 65: b"\x80" + bytes.fromhex(reference), 68: b"\0" + bytes.fromhex(trigger)})


def deactivate_trace(reference, trigger=None):
    trigger_id = {68: b"\0" + bytes.fromhex(trigger)} if trigger else {}
    return ranap(26, {65: b"\x80" + bytes.fromhex(reference), **trigger_id})


def tce_address(octets):
    return {251: bits(f"0 {8 * len(octets) - 1:08b}") + octets}


def paging(imsi, tmsi=None, lac=1, core=MSC):
    choice, routing_area = (b"\x40", b"\1") if core == SGSN else (b"\0", b"")
    temporary = {64: choice + struct.pack(">I", tmsi)} if tmsi else {}
    return ranap(14, {3: domain_ie(core), 23: b"\x50" + tbcd(imsi), **temporary, 21: choice + lai(lac) + routing_area})


def information_exchange(rnc, trace_information):
    return ranap(33, {136: b"\0\1", 137: b"\0", 123: trace_information, 3: domain_ie(SGSN), 86: global_rnc(rnc)})


def equipment_list(rnc, reference, imei, activated=True):
    content = bits("0 0 00 000000") + tbcd(imei) if activated else b"\x80"
    return information_exchange(rnc, (b"\x50" if activated else b"\x10") + bytes.fromhex(reference) + content)


def equipment_group(rnc, reference, imei, mask):
    return information_exchange(rnc, b"\x50" + bytes.fromhex(reference) + bits("0 0 10 0") + tbcd(imei) + bits(mask))


def mdt_session(rnc, reference, imsi, activated=True):
    session = (b"\x30" + bytes.fromhex(reference) + (b"\0" if activated else b"\x80")
               + extensions({255: b"\0\x09", 256: b"\xa0" + tbcd(imsi)}))
    return information_exchange(rnc, session)


def relocation_required(target):
    return ranap(2, {62: b"\0" + lai(2) + struct.pack(">H", target)})


def relocation_request(imsi, core, connection_id):
    return ranap(3, {23: b"\x50" + tbcd(imsi), 3: domain_ie(core), 79: connection_id.to_bytes(3, "big")})


def enhanced_relocation(source, old_id, target, new_id):
    return ranap(43, {196: old_id.to_bytes(3, "big"), 79: new_id.to_bytes(3, "big"), 222: global_rnc(source),
                      212: global_rnc(target)})


def reset(core):
    return ranap(9, {4: b"\x22", 3: domain_ie(core)})


def reset_resource(first, last):
    item = b"\x40" + first.to_bytes(3, "big") + extensions({282: last.to_bytes(3, "big")})
    return ranap(27, {3: domain_ie(MSC), 4: b"\x22", 77: b"\0\0\1" + fields({78: item})})


NORMAL_RELEASE, RADIO_LOST, RELOCATED = b"\x22", b"\x0b\x40", b"\x02\x80"
IMEI = "004400011234560"
RELEASE_COMPLETE = ranap(1, {}, kind=1)
STATUS = direct_transfer(bytes([5, 0x31, 0x6f]))
IDENTITY_IMEI = direct_transfer(bytes([5, 0x19]) + with_length(tbcd("a" + IMEI)))


def release_command(cause=NORMAL_RELEASE):
    return ranap(1, {4: cause})


def reference(number):
    return number.to_bytes(3, "little")


def optional_data(pdu):
    return b"\x0f" + bytes([len(pdu)]) + pdu + b"\0"


class Tap:
    """A capture in the making. Every method that sends returns the frame's number."""

    def __init__(self, folder):
        self.folder, self.frames, self.time, self.tsns, self.references = folder, [], 1767225600.0, Counter(), 0

    def wait(self, seconds):
        self.time += seconds

    def packet(self, source, destination, chunk):
        sctp = struct.pack(">HHII", 2905, 2905, source << 16 | destination, 0) + chunk
        addresses = b"".join(b"\xc6\x12" + struct.pack(">H", node) for node in (source, destination))
        ip = struct.pack(">BBHIBBH", 0x45, 0, 20 + len(sctp), 0, 64, 132, 0) + addresses
        self.wait(0.001)
        self.frames.append((self.time, bytes(12) + b"\x08\x00" + ip + sctp))
        return len(self.frames)

    def send(self, source, destination, sccp):
        data = struct.pack(">HHIIBBBB", 0x210, 16 + len(sccp), source, destination, 3, 2, 0, 0) + sccp
        data += bytes(-len(data) % 4)
        m3ua = struct.pack(">BBBBI", 1, 0, 1, 1, 8 + len(data)) + data
        self.tsns[source, destination] += 1
        header = struct.pack(">BBHIHHI", 0, 3, 16 + len(m3ua), self.tsns[source, destination], 1, 0, 3)
        return self.packet(source, destination, header + m3ua)

    def acknowledge(self, source, destination):
        sack = struct.pack(">BBHIIHH", 3, 0, 16, self.tsns[destination, source], 65535, 0, 0)
        return self.packet(source, destination, sack)

    def unitdata(self, source, destination, pdu):
        return self.send(source, destination, b"\x09\0\3\5\7\2\x42\x8e\2\x42\x8e" + bytes([len(pdu)]) + pdu)

    def miss(self):
        """The tap loses the latest frame."""
        self.frames.pop()

    def swap(self, count=1):
        """The latest `count` frames overtake the one before them."""
        times, contents = zip(*self.frames[-count - 1:])
        self.frames[-count - 1:] = zip(times, contents[1:] + contents[:1])

    def connect(self, nas, rnc=1, core=MSC, lac=1, confirm=True):
        connection = Connection(self, rnc, core)
        connection.request(nas, lac)
        if confirm:
            connection.confirm()
        return connection

    def relocate(self, imsi, rnc, core=MSC):
        """The target's connection, which the core network opens."""
        connection = Connection(self, rnc, core)
        connection.open(relocation_request(imsi, core, connection.number), by_core=True)
        return connection

    def content(self, first=0):
        header = b"" if first else struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 1)
        return header + b"".join(struct.pack("<IIII", int(time), int(time % 1 * 1e6), len(data), len(data)) + data
                                 for time, data in self.frames[first:])

    def save(self):
        path = self.folder / "flows.pcap"
        path.write_bytes(self.content())
        return path

    def records(self, *flags, config="{}", workers=(1, 3)):
        """The records by first frame, the same on any number of workers. Sets `stats`."""
        settings, stats = self.folder / "probe.yaml", self.folder / "stats.json"
        settings.write_text(config)
        results = []
        for count in workers:
            found = json_lines(run(IUPROBE, "-r", self.save(), "-c", settings, "--json", "--stats", stats,
                                   "--workers", count, *flags).stdout)
            results.append(sorted(found, key=lambda record: (frames(record), record["activation"])))
        for record in (record for found in results for record in found):
            del record["id"]
            record["continues"] = bool(record["continues"])
        assert all(found == results[0] for found in results)
        (self.stats,) = json_lines(stats.read_text())
        return results[0]


class Connection:
    def __init__(self, tap, rnc=1, core=MSC):
        tap.references += 1
        self.tap, self.rnc, self.core, self.number = tap, rnc, core, tap.references
        self.rnc_reference, self.core_reference = reference(self.number), reference(0x800000 | self.number)

    def ends(self, core_first):
        rnc, core = (self.rnc, self.rnc_reference), (self.core, self.core_reference)
        return (core, rnc) if core_first else (rnc, core)

    def request(self, nas, lac=1, rnc_id=None):
        routing_area = {55: b"\1"} if self.core == SGSN else {}
        pdu = ranap(19, {3: domain_ie(self.core), 15: b"\0" + lai(lac), **routing_area,
                         58: b"\0" + lai(lac) + b"\0\5", 16: with_length(nas), 79: self.number.to_bytes(3, "big"),
                         86: global_rnc(rnc_id or self.rnc)})
        self.first = self.tap.send(self.rnc, self.core,
                                   b"\1" + self.rnc_reference + b"\2\2\4\2\x42\x8e" + optional_data(pdu))

    def open(self, pdu, by_core=False):
        """A request with any PDU, and its confirm."""
        (caller, calling), (callee, called) = self.ends(by_core)
        self.first = self.tap.send(caller, callee, b"\1" + calling + b"\2\2\4\2\x42\x8e" + optional_data(pdu))
        self.tap.send(callee, caller, b"\2" + calling + called + b"\2\0")

    def confirm(self, pdu=None):
        optional = b"\1" + optional_data(pdu) if pdu else b"\0"
        return self.tap.send(self.core, self.rnc, b"\2" + self.rnc_reference + self.core_reference + b"\2" + optional)

    def up(self, pdu):
        return self.tap.send(self.rnc, self.core, b"\6" + self.core_reference + bytes([0, 1, len(pdu)]) + pdu)

    def down(self, pdu):
        return self.tap.send(self.core, self.rnc, b"\6" + self.rnc_reference + bytes([0, 1, len(pdu)]) + pdu)

    def inactivity_test(self, by_core=True):
        (sender, source), (receiver, destination) = self.ends(by_core)
        self.tap.send(sender, receiver, b"\x10" + destination + source + b"\2\0\0\0")

    def release_sccp(self):
        self.tap.send(self.core, self.rnc, b"\4" + self.rnc_reference + self.core_reference + b"\0\0")
        self.tap.send(self.rnc, self.core, b"\5" + self.core_reference + self.rnc_reference)

    def release(self, cause=NORMAL_RELEASE):
        """The frames of the command and its completion."""
        sent = [self.down(release_command(cause)), self.up(RELEASE_COMPLETE)]
        self.release_sccp()
        return sent


def frames(record):
    return [message["frame"] for message in record["messages"]]
