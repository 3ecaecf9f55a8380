"""The export formats, read back by Wireshark, an XML parser and a CSV reader."""
import csv
import io
import json
import re
import stat
import subprocess
from xml.etree import ElementTree

import pytest

import pdu_samples as samples
from pdu_builder import direct_transfer, pdu, tbcd, tshark_fields
from programs import json_lines, run, tool

SECOND = 10 ** 9
START = 1767225600 * SECOND  # 2026-01-01
MINIMUM, MEDIUM, MAXIMUM = 1, 2, 3
UP = dict(direction=1, domain=1, opc=17, dpc=33, source="192.0.2.1", destination="192.0.2.2")
DOWN = dict(direction=2, domain=2, opc=34, dpc=17, source="2001:db8::2", destination="2001:db8::1")
MESSAGES = [
    dict(UP, time=START + 5_000_123, pdu=pdu(19, (16, "02" + "0521"), (15, "00" + samples.LAI))),
    dict(DOWN, time=START + 61 * SECOND + 30_000_000, pdu=pdu(15, (23, "50" + tbcd(samples.IMSI)))),
    dict(time=START - SECOND // 2, opc=1 << 31, dpc=1 << 31, pdu=direct_transfer("05040b")),
    dict(UP, time=START + 62 * SECOND, pdu=direct_transfer("0521", (4000, "5a" * 30000))),
    dict(UP, time=START + 63 * SECOND, pdu=pdu(1, (4, "22"))[:-2]),
]
PROCEDURES = ["19", "15", "20", "20", "1"]
NAMESPACE = {"": "http://www.3gpp.org/ftp/specs/archive/32_series/32.423#traceData"}
HOSTILE = '=cmd|"/../<x> & -->;=1+1\n\x01é' + "n" * 2000


def record(**changes):
    return {"probe": "lab", "imsi": samples.IMSI, "depth": MAXIMUM, "messages": MESSAGES, **changes}


def export(form, records, *folder, **options):
    text = "".join(json.dumps(each) + "\n" for each in records)
    return run(tool("export-records"), form, *folder, input=text.encode(), text=False, **options)


def saved(tmp_path, form, records):
    path = tmp_path / f"export.{form}"
    path.write_bytes(export(form, records).stdout)
    return path


def test_json_has_one_record_a_line():
    records = json_lines(export("json", [record(), record(messages=[])]).stdout)
    assert [[message["pdu"] for message in each["messages"]] for each in records] == [[m["pdu"] for m in MESSAGES], []]


def test_pcapng_keeps_times_directions_ends_and_tags(tmp_path):
    rows = tshark_fields(saved(tmp_path, "pcapng", [record(), record(probe=HOSTILE)]), "ranap.procedureCode",
                         "frame.time_epoch", "frame.packet_flags_direction", "exported_pdu.ipv4_src",
                         "exported_pdu.ipv6_dst", "exported_pdu.ss7_opc", "exported_pdu.orig_fno", "frame.comment")
    assert [row[0] for row in rows] == PROCEDURES * 2
    assert [int(row[1].replace(".", "")) for row in rows] == [message["time"] for message in MESSAGES] * 2
    assert [row[2:7] for row in rows[:3]] == [["0x00000002", "192.0.2.1", "", "17", "1"],
                                              ["0x00000001", "", "2001:db8::1", "34", "2"], ["", "", "", "", "3"]]
    assert rows[1][7] == (f"record=123456789e12-1 imsi={samples.IMSI} trace_reference=001e10 trsr=171 domain=ps "
                          "direction=downlink")
    assert json.loads(rows[0][7].split("|", 1)[1])["rnc"] == {"plmn": "001-01", "id": 17}


@pytest.mark.parametrize("depth", [MINIMUM, MAXIMUM])
def test_wireshark_reads_every_message_of_the_xml(tmp_path, depth):
    later = [dict(message, time=message["time"] + 3600 * SECOND) for message in MESSAGES]
    path = saved(tmp_path, "xml", [record(probe=HOSTILE, messages=later, depth=depth), record(depth=depth)])
    rows = tshark_fields(path, "ranap.procedureCode", "frame.time_epoch", "exported_pdu.ipv4_src")
    assert [row[0] for row in rows] == PROCEDURES * 2
    assert [int(row[1].replace(".", "")) for row in rows] == [m["time"] // 10 ** 6 * 10 ** 6 for m in later + MESSAGES]
    assert rows[0][2] == "192.0.2.1"
    raw = ElementTree.parse(path).findall("traceRecSession/msg/rawMsg", NAMESPACE)
    assert [each.text for each in raw] == [message["pdu"] for message in MESSAGES] * 2


@pytest.mark.parametrize("depth", [MINIMUM, MEDIUM, MAXIMUM])
def test_xml_decodes_ies_below_maximum_depth(depth):
    session = ElementTree.fromstring(export("xml", [record(depth=depth)]).stdout).find("traceRecSession", NAMESPACE)
    assert session.get("traceRecSessionRef") == "00AB"
    assert session[0].attrib == {"idType": "IMSI", "idValue": samples.IMSI}
    assert [each.text for each in session[-1]] == ["001", "01", "001E10"]
    assert [each.get("type") for each in session[2][:2]] == ["SGSN", "RNC"]
    decoded = " ".join(each.text for each in session.findall("msg/ie", NAMESPACE))
    assert (samples.IMSI in decoded and "PLMN not allowed" in decoded) if depth != MAXIMUM else decoded == ""


def test_xml_files_are_private_and_never_collide(tmp_path):
    folder = tmp_path / "new"
    for _ in range(2):
        export("xml", [record(), record(), record(probe=HOSTILE)], folder)
    files = sorted(folder.iterdir())
    assert len(files) == 3 and list(tmp_path.iterdir()) == [folder]
    assert files[-1].name == "A20251231.235959+0000-IuProbe.lab_123456789e12_2.001E10.AB"
    for path in files:
        assert re.fullmatch(r"A\d{8}\.\d{6}\+0000-\w+\.\w+\.001E10\.AB", path.name, re.ASCII)
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert [row[0] for row in tshark_fields(files[0], "ranap.procedureCode")] == PROCEDURES


def test_csv_cells_are_neither_formulas_nor_numbers():
    text = export("csv", [record(), record(probe=HOSTILE, imsi="")]).stdout.decode()
    first, second = csv.DictReader(io.StringIO(text, newline=""))
    assert (first["imsi"], first["trace_reference"], first["rnc_plmn"]) == ("'" + samples.IMSI, "'001e10", "'001-01")
    assert (first["trsr"], first["message_count"], first["partial"], second["imsi"]) == ("171", "5", "false", "")
    assert second["probe"].startswith("'=cmd|\"/../<x> & -->;'=1+1  é")
    for separator in ",;":
        assert not [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row
                    if cell.startswith(tuple("=+-@\t\r"))]


def test_no_records_still_make_a_valid_file(tmp_path):
    assert tshark_fields(saved(tmp_path, "pcapng", []), "frame.number") == []
    assert len(ElementTree.parse(saved(tmp_path, "xml", [])).getroot()) == 1
    assert export("csv", []).stdout.startswith(b"id,probe,")


@pytest.mark.parametrize("form", ["json", "pcapng", "xml", "csv"])
def test_a_full_disk_is_an_error(form):
    with open("/dev/full", "wb") as full:
        done = export(form, [record()], status=1, capture_output=False, stdout=full, stderr=subprocess.PIPE)
    assert b"No space left" in done.stderr


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    assert b"missing/folder" in export("xml", [record()], tmp_path / "missing/folder", status=1).stderr
