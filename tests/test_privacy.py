"""Masking and anonymising zero exactly what they should, and Wireshark still reads the result."""
import pytest

import pdu_samples as samples
from pdu_builder import SUCCESSFUL, counted, direct_transfer, pdu, scan, scan_all, tshark_fields, write_capture
from pdu_samples import sent, zeroed


def wrapped(build, *forms):
    built = build(*forms)
    return {name: direct_transfer(nas) for name, nas in built.items()} if "nas" in build.__name__ else built


def cases(*builders):
    return [pytest.param(build, name, id=f"{build.__name__}: {name}") for build in builders for name in build(sent)]


def tac_only(digits):
    return digits[:8] + zeroed(digits[8:])


@pytest.mark.parametrize("build, name", cases(samples.nas_secrets, samples.broken_nas_secrets, samples.ranap_secrets,
                                              samples.broken_ranap_secrets))
def test_secrets_are_zeroed_and_nothing_else(build, name):
    found = scan(wrapped(build, sent)[name])
    assert found["masked"] == wrapped(build, zeroed)[name]
    assert "fault" in found or found["secret"] or found["nas"]["secret"]


@pytest.mark.parametrize("build, name", cases(samples.nas_identities, samples.ranap_identities))
def test_identities_are_zeroed_and_nothing_else(build, name):
    found = scan(wrapped(build, sent)[name])
    assert found["anonymous"] == wrapped(build, zeroed, zeroed)[name]
    assert found["tac_only"] == wrapped(build, zeroed, tac_only)[name]


@pytest.mark.parametrize("harmless", [
    direct_transfer("0521", (4000, samples.IK)),
    direct_transfer("0b3b1c0da10b02010102010e3003040121"),  # interrogate call forwarding
    direct_transfer(samples.sms("0301")),
    direct_transfer(samples.sms("0201410200" + "00")),
    pdu(2, (63, "00" + counted(samples.IK)), kind=SUCCESSFUL),
    pdu(0, (54, samples.IK))[:-8],
    pdu(1, (4, "22")) + "ffff",
])
def test_what_cannot_hold_a_secret_stays(harmless):
    assert scan(harmless)["masked"] == harmless


def test_nesting_past_the_limit_is_zeroed():
    nested = pdu(6, *samples.security_mode(sent))
    for _ in range(200):
        nested = pdu(49, (288, counted(nested)))
    assert samples.IK not in scan(nested)["masked"]


def test_wireshark_finds_the_secrets_before_masking_and_no_fault_after(tmp_path):
    builders = (samples.nas_secrets, samples.ranap_secrets, samples.nas_identities, samples.ranap_identities)
    # Wireshark takes a zero digit or container for a broken one, and does not join fragments within fragments.
    left_out = ("dtmf", "lte", "foreign", "fragment", "unknown procedure")
    named = [(name, each) for build in builders for name, each in wrapped(build, sent).items()
             if not any(word in name for word in left_out)]
    found = scan_all(each for _, each in named)
    forms = [each for _, each in named] + [each[form] for form in ("masked", "anonymous") for each in found]
    rows = tshark_fields(write_capture(tmp_path / "all.pcap", forms), "_ws.malformed", "pap.password",
                         "gsm_sms.sms_body",
                         "ranap.key", "e212.imsi")
    before, masked, anonymous = (rows[i:i + len(named)] for i in range(0, len(rows), len(named)))
    assert [name for (name, _), *rows in zip(named, before, masked) if rows[0][0] or rows[1][0]] == []
    for private in ("secret", samples.TEXT, samples.IK):
        assert private in str(before) and private not in str(masked)
    assert samples.IMSI in str(masked) and samples.IMSI not in str(anonymous)
