"""Builds RANAP and NAS in hex by hand, apart from the project's encoder, and passes them through the scanner."""
import struct

from programs import json_lines, run, tool

INITIATING, SUCCESSFUL, UNSUCCESSFUL, OUTCOME = range(4)


def counted(value):
    """An aligned-PER length determinant and its octets, in fragments from 16,384 on."""
    length = len(value) // 2
    if length >= 16384:
        units = min(length // 16384, 4)
        return f"c{units}" + value[:units * 32768] + counted(value[units * 32768:])
    return (f"{length:02x}" if length < 128 else f"{0x8000 | length:04x}") + value


def lv(value):
    return f"{len(value) // 2:02x}{value}"


def tbcd(digits):
    padded = digits + "f" * (len(digits) % 2)
    return "".join(padded[i + 1] + padded[i] for i in range(0, len(padded), 2))


def mobile_identity(kind, digits):
    return lv(tbcd(f"{kind | len(digits) % 2 << 3:x}{digits}"))


def fields(ies, least=0):
    return f"{len(ies) - least:04x}" + "".join(f"{ie_id:04x}40{counted(value)}" for ie_id, value in ies)


def envelope(procedure, message, kind=INITIATING):
    return f"{kind << 5:02x}{procedure:02x}40{counted(message)}"


def pdu(procedure, *ies, extensions=(), kind=INITIATING):
    message = "40" + fields(ies) + fields(extensions, 1) if extensions else "00" + fields(ies)
    return envelope(procedure, message, kind)


def direct_transfer(nas, *ies):
    return pdu(20, (16, counted(nas)), *ies)


def scan_all(pdus):
    return json_lines(run(tool("scan-pdus"), input="".join(each + "\n" for each in pdus)).stdout)


def scan(one):
    return scan_all([one])[0]


def tshark_fields(path, *names):
    """One list of values a packet, with nothing configured."""
    done = run("tshark", "-r", path, "-T", "fields", "-E", "aggregator=|", *(f"-e{name}" for name in names))
    return [line.split("\t") for line in done.stdout.splitlines()]


def write_capture(path, pdus):
    """A pcap of exported PDUs."""
    packets = [bytes.fromhex("000c0008" + b"ranap\0\0\0".hex() + "00000000" + each) for each in pdus]
    path.write_bytes(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 1 << 18, 252)
                     + b"".join(struct.pack("<4I", 0, 0, len(each), len(each)) + each for each in packets))
    return path
