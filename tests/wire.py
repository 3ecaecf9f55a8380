"""The link's messages, written from wire.proto alone. Run with a folder, it writes the fuzzer's first inputs."""
import sys
from pathlib import Path

START, MESSAGE, TAGS, ABSORB, END = range(5)
DIRECT_TRANSFER = bytes.fromhex("0014400a00000100104003020521")


class Fixed64(int):
    pass


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def encode(*fields):
    """Each field is (number, value)."""
    out = b""
    for number, value in fields:
        if isinstance(value, Fixed64):
            out += varint(number << 3 | 1) + value.to_bytes(8, "little")
        elif isinstance(value, int):
            out += varint(number << 3) + varint(value)
        else:
            out += varint(number << 3 | 2) + varint(len(value)) + value
    return out


def read_receipt(data):
    """All its numbers are small, and its text is short."""
    receipt = {"serial": 0, "batches": 0, "rejected": 0, "problem": None}
    while data:
        name, value, data = ["version", *receipt][(data[0] >> 3) - 1], data[1], data[2:]
        if name == "problem":
            value, data = data[:value].decode(), data[value:]
        if name != "version":
            receipt[name] = value
    return receipt


def envelope(serial, version=1):
    return encode((1, version), (2, serial))


def whole_record(number, imsi="001010000000001"):
    digits = Fixed64(int("".join(f"{int(digit) + 1:x}" for digit in imsi).ljust(16, "0"), 16))
    tags = [(7, 1), (13, b"\x0a\x0b\x0c"), (14, 3), (15, b"\0\1"), (22, b"\xc0\0\2\1"), (27, digits), (30, 0x100101f)]
    time = Fixed64(1767225600 * 10**9)
    message = encode((1, 1), (2, 1), (3, time), (4, 1), (5, b"\xc0\0\2\1"), (6, 2), (8, 1), (10, DIRECT_TRANSFER))
    return [encode((1, START), (2, number), (5, encode(*tags))),
            encode((1, MESSAGE), (2, number), (3, digits), (4, message)),
            encode((1, END), (2, number), (5, encode(*tags, (5, 2), (10, 1), (11, time), (12, time))))]


def batch(sequence, events, version=1, probe=b"by-hand", boot=0xabc):
    return encode((1, version), (2, probe), (3, boot), (5, sequence), *((6, event) for event in events))


if __name__ == "__main__":
    every_tag = encode(*((number, b"\1\2\3") for number in (13, 20, 21, 22, 25, 26, 32)),
                       *((number, 0x100101f) for number in (23, 30, 38, 50)),
                       *((number, 1) for number in (4, 5, 14, 16, 18, 33, 35, 37, 40, 46, 47, 48, 54, 56, 58, 59)))
    joining = [encode((1, ABSORB), (2, 1), (5, b""), (6, 2)), encode((1, END), (2, 1), (5, every_tag))]
    Path(sys.argv[1], "record").write_bytes(batch(1, whole_record(1)))
    Path(sys.argv[1], "halves").write_bytes(batch(2, whole_record(1)[:2] + whole_record(2)[:2] + joining))
