"""iutce decode as people use it, and the codec held against tshark and against reference encodings."""
import json
import struct
import xml.etree.ElementTree as ElementTree

import pytest

from programs import IUTCE, ROOT, json_lines, run, tool

RELEASE = "000100080000010004400122"
REFERENCE = ROOT.parent / "shared/cases/pdus"


def decode(*arguments, status=0, **options):
    return run(IUTCE, "decode", *arguments, status=status, **options)


def encode(procedure, ies, extensions=()):
    """The hex of an initiating message with these pairs of id and value."""
    message = {"protocolIEs": [{"id": id, "criticality": "ignore", "value": value} for id, value in ies]}
    if extensions:
        message["protocolExtensions"] = [
            {"id": id, "criticality": "ignore", "extensionValue": value} for id, value in extensions]
    pdu = {"initiatingMessage": {"procedureCode": procedure, "criticality": "ignore", "value": message}}
    return run(tool("reencode"), input=json.dumps(pdu)).stdout.split()[0]


def address(octets):
    return {"length": 4 * len(octets), "value": octets}


def test_the_tree_of_a_message():
    assert decode(RELEASE).stdout == (
        "Iu-ReleaseCommand: initiatingMessage of procedure 1\n  Cause: nAS normal-release (83)\n")


@pytest.mark.parametrize("id, value, lines", [
    (23, {"iMSI": "00010121436587f9"}, ["PermanentNAS-UE-ID: iMSI 001010123456789"]),
    (69, {"imeisv": "0044001032547610"}, ["UE-ID: imeisv 0044000123456701"]),
    (15, {"pLMNidentity": "00f110", "lAC": "0066"}, ["LAI", "pLMNidentity: 001-01", "lAC: 102 (0x0066)"]),
    (270, {"pLMNidentity": "000121", "cellID": 17 << 16 | 515},
     ["Serving-Cell-Identifier", "pLMNidentity: 001-012", "cellID: 1114627 (RNC 17, cell 515)"]),
    (67, address("c0000201"), ["TransportLayerAddress: 192.0.2.1"]),
    (67, address("350001c0000201" + "00" * 13), ["TransportLayerAddress: 192.0.2.1 (NSAP)"]),
    (67, address("c000020120010db8" + "00" * 11 + "01"), ["TransportLayerAddress: 192.0.2.1 and 2001:db8::1"]),
    (132, "03696d730474657374", ["APN: ims.test"]),
    (132, "031b5b41", ["APN: 031b5b41"]),
    (16, "832502e091", ["NAS-PDU: CC Disconnect", "cause: user busy (17)", "octets: 832502e091"]),
    (4000, {"unknown": "0102"}, ["IE 4000: not decoded: 0102"]),
    (15, {"malformed": "00"}, ["LAI: malformed: 00"]),
    (55, {"unknown": "07aa"}, ["RAC: 7 (0x07)", "surplus octets: aa"]),
    (288, RELEASE, [f"RANAP-Message: {RELEASE}", "Iu-ReleaseCommand: initiatingMessage of procedure 1",
                    "Cause: nAS normal-release (83)"]),
])
def test_the_tree_shows_values_as_people_write_them(id, value, lines):
    assert [line.strip() for line in decode(encode(20, [(id, value)])).stdout.splitlines()[1:]] == lines


OCTETS = [RELEASE[i:i + 2] for i in range(0, len(RELEASE), 2)]


@pytest.mark.parametrize("saved", [
    b"0x" + RELEASE.encode(),
    f"  {' '.join(OCTETS)}\t\r\n\r\n".encode(),
    f"# a release\r{':'.join(OCTETS)}\r".encode(),
    ", ".join(f"0X{int(octet, 16):X}" for octet in OCTETS).encode(),
    "\u00a0".join(OCTETS).encode(),
    (RELEASE + "\r\n").encode("utf-8-sig"),
    (RELEASE + "\r\n").encode("utf-16"),
    ("\ufeff" + RELEASE + "\n").encode("utf-16-be"),
])
def test_hex_is_taken_as_people_paste_and_save_it(saved):
    assert decode("--json", input=saved, text=False).stdout.decode() == decode("--json", RELEASE).stdout


def test_arguments_are_pdus_unless_they_are_single_octets():
    one = decode("--json", RELEASE).stdout
    assert decode("--json", *OCTETS).stdout == one
    assert decode(RELEASE, RELEASE.upper(), "--json").stdout == one * 2


@pytest.mark.parametrize("line, reason", [
    ("00zz", "'z' at column 3"),
    ("00\x1b[2J", "0x1b at column 3"),
    ("00\x0001", "0x00 at column 3"),
    ("0001 000", "odd number"),
    (RELEASE[:-2], "cut short"),
    ("00100003000009", "IE container"),
    ("00" * 65537, "65536"),
    ("0" * 2000000, "too long"),
], ids=lambda value: value[:12].encode().hex())
def test_a_bad_line_is_named_and_spares_the_others(line, reason):
    text = f"{RELEASE}\r\n{line}\r\n{RELEASE}\r\n"
    before, error, after = json_lines(decode("--json", input=text, status=1).stdout)
    assert before == after and "initiatingMessage" in before
    assert error["error"].startswith("line 2: ") and reason in error["error"]
    done = decode(input=text, status=1)
    assert done.stdout.count("Iu-ReleaseCommand") == 2 and reason in done.stderr


@pytest.mark.parametrize("arguments", [["--yaml"], ["--json", "--xer"]])
def test_wrong_usage(arguments):
    assert "--help" in decode(*arguments, RELEASE, status=2).stderr


def test_xml_shows_what_a_later_release_sent():
    done = decode("--xer", encode(16, [(69, {"unknown": "8101aa"}), (75, {"unknown": 2}), (15, {"malformed": "00"})]))
    values = ElementTree.fromstring(done.stdout).findall("initiatingMessage/value/CN-InvokeTrace/protocolIEs/IE/value")
    paths = ["UE-ID/unknown", "KeyStatus/unknown", "malformed"]
    assert [value.findtext(path) for value, path in zip(values, paths)] == ["AA", "2", "00"]
    assert done.stderr == ""


def test_a_value_out_of_range_is_kept_and_flagged():
    pdu = "0012400b000001011b40048001ffff"
    assert "BarometricPressure: 161071 (outside 30000..115000)" in decode(pdu).stdout
    done = decode("--xer", pdu)
    assert "161071" in done.stdout and "out of range: BarometricPressure" in done.stderr


# These IEs hold another protocol's octets, which tshark goes on to dissect and which are random here.
FOREIGN_CONTENT = [7, 8, 14, 16, 20, 80, 100, 103, 126, 161, 162, 200, 288]
# tshark's remarks on random digits, and on the value of a private IE.
REMARKS = {"Malformed IMSI", "Unknown Open Type"} | {
    f"{code} contains non-decimal digits" for code in ("MCC", "MNC", "Country Code", "Identification Code")}
# tshark 4.0 does not know the service type that was added to these.
NEWER_THAN_TSHARK = {"292", "293"}


def test_tshark_finds_no_encoding_fault(tmp_path):
    pdus = run(tool("random_pdus"), 1, 10, *FOREIGN_CONTENT).stdout.split()
    capture = tmp_path / "random.pcap"
    frames = [struct.pack(">HH8sI", 12, 8, b"ranap", 0) + bytes.fromhex(pdu) for pdu in pdus]
    capture.write_bytes(struct.pack("<IHH4I", 0xa1b2c3d4, 2, 4, 0, 0, 262144, 252) + b"".join(
        struct.pack("<4I", 0, 0, len(frame), len(frame)) + frame for frame in frames))
    rows = run("tshark", "-r", capture, "--disable-protocol", "rrc", "-T", "fields", "-E", "aggregator=|",
               "-e", "ranap.procedureCode", "-e", "ranap.id", "-e", "_ws.expert.message").stdout.splitlines()
    assert len(rows) == len(pdus) > 3000
    for pdu, row in zip(pdus, rows):
        procedures, ids, remarks = (field.split("|") for field in row.split("\t"))
        allowed = REMARKS | {"", "unknown sequence extension" if NEWER_THAN_TSHARK & set(ids) else ""}
        assert int(procedures[0]) == int(pdu[2:4], 16)
        assert set(remarks) <= allowed, pdu


@pytest.mark.skipif(not REFERENCE.exists(), reason="the reference encodings are not at hand")
def test_reference_encodings_decode_and_encode():
    cases = json_lines((REFERENCE / "every-message.jsonl").read_text())
    decoded = decode("--json", input="\n".join(case["pdu"] for case in cases)).stdout
    assert json_lines(decoded) == [case["jer"] for case in cases]
    assert run(tool("reencode"), input=decoded).stdout.splitlines() == [f"{c['pdu']} {c['pdu']}" for c in cases]


def test_a_file_in_place_of_hex_is_explained():
    assert "is a file, not hex" in decode(ROOT / "LICENSE", status=2).stderr


def test_a_capture_on_standard_input_gives_one_line():
    done = run(IUTCE, "decode", input="\2\0\4\0\nxx\nyy\n", status=1)
    assert len(done.stderr.splitlines()) == 1 and "iuprobe -r" in done.stderr
