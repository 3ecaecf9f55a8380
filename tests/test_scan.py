"""What the RANAP and NAS scanners find in messages that were built by hand."""
import re

import pytest

import pdu_samples as samples
from pdu_builder import (OUTCOME, SUCCESSFUL, counted, direct_transfer, envelope, lv, mobile_identity, pdu, scan,
                         scan_all, tshark_fields, write_capture)
from pdu_samples import IMEI, IMEISV, IMSI, LAI, RAI, TMSI

RNC, EXTENDED, CN = (86, "00f1100011"), (171, "0004"), (96, "00f1100001")
ABSENT = None


def check(found, expected):
    assert {key: found.get(key) for key in expected} == expected


@pytest.mark.parametrize("message, expected", [
    (pdu(19, (3, "80"), (55, "07"), (15, "00" + LAI), (58, "00" + LAI + "0009"), (79, "010203"), RNC),
     dict(domain="ps", direction="uplink", area=["001-01", 101, 7], service_area_code=9, connection_id=0x010203,
          rnc=["001-01", 17], emergency=False, evident=True, secret=False)),
    (pdu(19, RNC, extensions=[EXTENDED, (229, "00"), (203, "00000020")]),
     dict(rnc=["001-01", 4100], emergency=True, csg=1)),
    (pdu(19, EXTENDED, RNC), dict(rnc=["001-01", 4100])),
    (pdu(14, (21, "40" + RAI), (64, "40" + TMSI), extensions=[(229, "0000000020")]),
     dict(area=["001-01", 101, 7], temporary_identity=0xd1d2d3d4, emergency=False, direction="downlink")),
    (pdu(43, (222, "00f1100012"), (223, "0009"), (213, "0004"), (212, "00f1100011")), dict(rnc=["001-01", 4100])),
    (pdu(9, RNC), dict(direction="uplink", rnc=["001-01", 17])),
    (pdu(9, extensions=[CN]), dict(direction="downlink", rnc=ABSENT)),
    (pdu(9, RNC, kind=SUCCESSFUL), dict(direction=ABSENT, rnc=ABSENT)),
    (pdu(1, (4, "22")), dict(cause=83, direction="downlink")),
    (pdu(1, (4, "80010b")), dict(cause=268)),
    (pdu(1, (4, "0a"), (3, "00")), dict(cause=ABSENT, domain="cs", fault=ABSENT)),
    (pdu(1, kind=SUCCESSFUL), dict(direction="uplink")),
    (pdu(0, (52, "0100000000"), (35, "000000"), kind=OUTCOME), dict(rabs_set_up=2, rabs_failed=1, direction="uplink")),
    (direct_transfer("032d", (59, "00")), dict(direction="downlink")),
    (direct_transfer("032d", (15, "00" + LAI)), dict(direction="uplink")),
    (direct_transfer("032d"), dict(direction=ABSENT)),
    (direct_transfer("0521" + "00" * 40000, (59, "00")), dict(fault=ABSENT, direction="downlink", evident=True)),
    (direct_transfer("0521") + "00", dict(fault=ABSENT, evident=False)),
    (pdu(200), dict(fault=ABSENT, evident=False)),
    ("000430040120", dict(evident=False)),  # BSSMAP Reset
    (pdu(1, (4, "22"))[:-2],
     dict(name="Iu-ReleaseCommand", fault="the PDU is shorter than its length says", cause=ABSENT)),
    (envelope(16, "00ffff"), dict(name="CN-InvokeTrace", fault="the IE container does not decode")),
    (pdu(20, (16, counted("00" * 65530))), dict(fault="the PDU is longer than 64 KiB")),
    ("00", dict(name=ABSENT, fault="the envelope is not RANAP's")),
], ids=lambda value: value[:40] if isinstance(value, str) else "")
def test_ranap(message, expected):
    check(scan(message), expected)


NAS = samples.nas_identities(samples.sent)
OTHER_TMSI = lv("f4e1e2e3e4")


@pytest.mark.parametrize("nas, expected", [
    (NAS["location update"], dict(name="Location Updating Request", imsi=IMSI, area=["001-01", 101])),
    (NAS["location update accept"], dict(assigned=0xd1d2d3d4, presented=ABSENT, area=["001-01", 101])),
    (NAS["service request"], dict(name="CM Service Request", type=0x24, presented=0xd1d2d3d4, area=ABSENT)),
    (NAS["re-establishment"], dict(presented=0xd1d2d3d4, area=["001-01", 101])),
    (NAS["paging response"], dict(protocol="RR", imsi=IMSI, direction="uplink")),
    (NAS["identity response"], dict(imei=IMEI, imeisv=ABSENT)),
    (NAS["ciphering response"], dict(imeisv=IMEISV, imei=ABSENT)),
    (NAS["routing update"], dict(presented=0xd1d2d3d4, area=["001-01", 101, 7])),
    (f"0802034904{RAI}18{lv('f4' + TMSI)}23{OTHER_TMSI}2510",
     dict(assigned=0xd1d2d3d4, combined=0xe1e2e3e4, cause="MSC temporarily not reachable (16)", failure=False)),
    (f"080102e5e0710000{lv('f4' + TMSI)}{RAI}01001a{OTHER_TMSI}", dict(presented=0xd1d2d3d4)),
    ("0519" + mobile_identity(1, IMSI[:14]), dict(imsi=IMSI[:14])),
    ("0519" + mobile_identity(1, IMSI[:9]), dict(imsi=IMSI[:9])),
    ("0519" + mobile_identity(1, IMSI)[:-2], dict(imsi=ABSENT)),
    (f"051a{LAI}05f4ffffffff", dict(assigned=ABSENT)),
    (NAS["setup"], dict(dialled="+" + samples.NUMBER, secret=False)),
    ("03455e0481" + "1a00fb", dict(name="Setup", dialled="*100#")),
    (samples.activation(""), dict(apn="internet", secret=False)),
    ("0a4402012128" + lv(lv("61") + lv("1b62")), dict(apn="a.?b")),
    ("05040b", dict(cause="PLMN not allowed (11)", failure=True)),
    ("832502e291", dict(cause="user busy (17)", failure=False)),
    ("83250362" + "80a9", dict(cause="temporary failure (41)", failure=True)),
    ("03ad0802e090", dict(name="Release", cause="normal call clearing (16)", failure=False)),
    ("8a431b", dict(cause="missing or unknown APN (27)", failure=True)),
    ("fa88431b", dict(name="Activate PDP Context Reject")),
    ("0910fe", dict(cause="unknown cause (254)", failure=True)),
    ("", dict(name=ABSENT)),
], ids=lambda value: value[:40] if isinstance(value, str) else "")
def test_nas(nas, expected):
    check(scan(direct_transfer(nas))["nas"], expected)


def test_a_service_request_means_what_it_asks_for():
    def event(nas):
        return scan(direct_transfer(nas))["nas"]["event"]

    assert event("052472") == event("030e") != event("052471") == event("0305")
    assert event("052474") == event("0901") != event("052478") == event("0b3b")
    assert event("080c20") == event("0627") != event("080c10") == event("0a41")


def test_every_nas_message_has_wiresharks_name(tmp_path):
    messages = [direct_transfer(f"0{protocol}{code:02x}") for protocol, codes in
                {"3": 64, "5": 64, "8": 128, "9": 128, "a": 128, "b": 64}.items() for code in range(codes)]
    rows = tshark_fields(write_capture(tmp_path / "names.pcap", messages), "_ws.col.Info")
    named = 0
    for (info,), found in zip(rows, scan_all(messages)):
        known = re.search(rf"\({found['nas']['protocol']}\) (?!Reserved|Unknown)\w", info) is not None
        assert known == ("name" in found["nas"]), info
        if known:
            # Wireshark shortens some last words.
            *words, last = found["nas"]["name"].split()
            assert " ".join([*words, last[:3]]).lower() in info.lower()
            named += 1
    assert named > 100
