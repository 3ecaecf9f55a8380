"""Messages with secrets and identities in every place where they can stand.

Each builder takes a function `x` that stands for the private bytes, so the same text gives the message as sent and as
it must leave the probe.  As a program, it writes the samples into a folder for a fuzzer.
"""
import sys
from pathlib import Path

from pdu_builder import (OUTCOME, SUCCESSFUL, counted, direct_transfer, envelope, fields, lv, mobile_identity, pdu,
                         tbcd)

IK, CK = "a1a2a3a4a5a6a7a8a9aaabacadaeafa0", "c1c2c3c4c5c6c7c8c9cacbcccdcecfc0"
TEXT = b"meet at nine".hex()
IMSI, IMEI, IMEISV, TMSI, NUMBER = "001019876543219", "004400019876540", "0044000198765417", "d1d2d3d4", "15550100987"
LAI, RAI = "00f1100065", "00f110006507"
STAMP = "62101000000000"


def sent(private):
    return private


def zeroed(private):
    return "0" * len(private)


def submit(x, first="01", validity="", number=NUMBER):
    return f"{first}070b91{tbcd(number)}0004{validity}{lv(x(TEXT))}"


def sms(relay):
    return "0901" + lv(relay)


def uplink_sms(transfer):
    return sms("000100" + lv("915155") + lv(transfer))


def downlink_sms(transfer):
    return sms("0101" + lv("915155") + "00" + lv(transfer))


def ussd(x):
    return "30" + lv("04010f04" + lv(x(TEXT)))


def activation(options):
    return "0a410503" + lv("00" * 11) + lv("0121") + "28" + lv(lv(b"internet".hex())) + options


def ppp(protocol, code, body):
    return protocol + lv(f"{code:02x}01{4 + len(body) // 2:04x}{body}")


def credentials(x):
    return ("80" + ppp("c023", 1, lv(x(b"alice".hex())) + lv(x(b"secret".hex())))
            + ppp("c223", 1, lv(x(IK)) + x("6161")) + ppp("c223", 2, lv(x(CK)) + x("6262"))
            + ppp("8021", 1, "810608080808"))


def nas_secrets(x):
    return {
        "submit": uplink_sms(submit(x)),
        "submit, relative validity": uplink_sms(submit(x, "11", "a7")),
        "submit, absolute validity": uplink_sms(submit(x, "19", STAMP)),
        "submit in septets": uplink_sms(f"01070b91{tbcd(NUMBER)}00000d{x(TEXT)}"),
        "submit, long transaction id": "7988" + uplink_sms(submit(x))[2:],
        "command": uplink_sms(f"02070000010b91{tbcd(NUMBER)}{lv(x(TEXT))}"),
        "deliver": downlink_sms(f"040b91{tbcd(NUMBER)}0004{STAMP}{lv(x(TEXT))}"),
        "status report": downlink_sms(f"06070b91{tbcd(NUMBER)}{STAMP}{STAMP}00070004{lv(x(TEXT))}"),
        "deliver report": sms("020141" + lv(f"00070004{lv(x(TEXT))}")),
        "submit report with an error": sms("0501" + lv("29") + "41" + lv(f"01ff06{STAMP}04{lv(x(TEXT))}")),
        "ussd request": "0b7b1c" + lv("a1" + lv("02010102013b" + ussd(x))) + "7f0100",
        "ussd result": "8b2a1c" + lv("a2" + lv("02010130" + lv("02013b" + ussd(x)))),
        "ussd notify, indefinite length": "8b3a" + lv("a18002010102013d" + ussd(x) + "0000"),
        "ussd of phase 1, in a call": "033a" + lv("a1" + lv("02010102011316" + lv(x(TEXT)))),
        "password": "0b3a" + lv("a2" + lv("02010130" + lv("02011212" + lv(x("31323334"))))),
        "dtmf": "03b52c" + x("35"),
        "dtmf acknowledged": "83362c" + x("35"),
        "pco": activation("27" + lv(credentials(x))),
        "extended pco": activation("7b00" + lv(credentials(x))),
        "pco after a fixed-size option": "0a4a320327" + lv(credentials(x)),
    }


def broken_nas_secrets(x):
    return {
        "sms cut short": "0901ff" + x(TEXT),
        "sms whose length is too small": "0901030001" + x("00" + TEXT),
        "sms with a misread validity": uplink_sms("19" + x(submit(sent)[2:])),
        "facility that is no BER": "0b3a" + lv(x("a17f" + TEXT)),
        "pco that does not add up": activation("27" + lv(x("80c023ff" + TEXT))),
        "unknown sms type": "0902" + x(TEXT),
        "unknown protocol": "0c01" + x(TEXT),
    }


def source_container(x, rrc="00010203"):
    return "7920" + counted(rrc) + "00" + x(IK) + "10" + x(CK) + "004d" + fields([(124, "200a0b0c0007")], 1)


def security_mode(x):
    return [(12, "0880" + x(IK)), (11, "109080" + x(CK)), (75, "40")]


def ranap_secrets(x):
    text = uplink_sms(submit(x))
    enb = (62, "80" + lv("0000f110000000100000f1100001"))
    long_rrc = "5a" * 40000
    return {
        "security mode": pdu(6, *security_mode(x)),
        "keys in an unexpected message": pdu(15, *security_mode(x)),
        "keys in an unknown procedure": pdu(200, *security_mode(x)),
        "keys as extensions": pdu(45, (61, source_container(x)), extensions=security_mode(x)[:2]),
        "srvcc keys": pdu(46, (225, x(IK)), (224, x(CK)), kind=OUTCOME),
        "location keys": pdu(30, (94, "40" + x(IK[:28])), extensions=[(186, "00" + x(CK[:28]))], kind=SUCCESSFUL),
        "relocation required": pdu(2, (61, source_container(x))),
        "relocation request": pdu(3, (61, source_container(x)), *security_mode(x)[:2]),
        "container in fragments": pdu(3, (61, source_container(x, long_rrc)), *security_mode(x)[:2]),
        "key across a fragment's end": pdu(3, (61, source_container(x, "5a" * 16365))),
        "towards lte": pdu(2, enb, (61, x(source_container(sent)))),
        "towards lte, target last": pdu(2, (61, x(source_container(sent))), enb),
        "foreign container back": pdu(2, (63, x("7f" + IK)), kind=SUCCESSFUL),
        "second nas pdu": direct_transfer("0521", (16, counted(text))),
        "redirection": pdu(20, extensions=[(129, fields([(16, counted(text)), (131, "00")]))]),
        "reroute": pdu(49, (288, counted(pdu(19, (16, counted(text)))))),
        "relocation information": pdu(28, (81, "00" + fields([(80, "00" + counted(text) + "00")]))),
        "nas after a fragment": pdu(20, (4000, "5a" * 20000), (16, counted(text))),
    }


def broken_ranap_secrets(x):
    command = pdu(6, *security_mode(sent))
    return {
        "key too short": pdu(6, (12, x("0880" + IK[:20])), (75, "40")),
        "key too long": pdu(6, (11, x("0880" + CK + IK))),
        "container with a second length": pdu(2, (61, x(counted(source_container(sent))))),
        "unknown IE beside keys": pdu(6, (4000, x(IK)), (4001, "0102")),
        "cut short in a key": command[:22] + x(command[22:44]),
        "count too small": envelope(6, "000000" + x(fields(security_mode(sent))[4:])),
        "an IE that swallows a key": envelope(6, "000002004b40" + lv(x("40000c4012" + "0880" + IK))),
        "addition to the message": envelope(6, "80000001" + counted(x(IK))),
        "unknown procedure without a container": envelope(200, x(IK + CK)),
        "later kind of pdu": "80" + counted(x(IK)),
        "no envelope": "ff" + x("ff" + IK),
        "bytes after the pdu": direct_transfer("0521") + x(TEXT),
        "nas longer than its IE": pdu(20, (16, x("7f" + uplink_sms(submit(sent))))),
    }


def nas_identities(x, equipment=sent):
    """`equipment` stands for the digits of an IMEI(SV)."""
    imsi, tmsi = mobile_identity(1, x(IMSI)), lv("f4" + x(TMSI))
    return {
        "location update": f"050870{LAI}57{imsi}",
        "location update accept": f"0502{LAI}17{tmsi}",
        "reallocation": f"051a{LAI}{tmsi}",
        "detach": f"050157{tmsi}",
        "service request": f"0564710357588a{tmsi}",
        "re-establishment": f"0528000357588a{tmsi}13{LAI}",
        "paging response": f"0627070357588a{imsi}",
        "identity response": "0559" + mobile_identity(2, equipment(IMEI)),
        "attach": f"080102e5e0710000{tmsi}{RAI}{lv('1153432b')}190102031705" + f"1a{tmsi}",
        "attach accept": f"0802034904{RAI}19010203171618{tmsi}23{tmsi}",
        "routing update": f"080800{RAI}{lv('1153432b')}270a0018{tmsi}",
        "gprs detach": f"08050118{tmsi}",
        "gprs service request": f"080c20{tmsi}",
        "ciphering response": "081300221122334423" + mobile_identity(3, equipment(IMEISV)),
        "setup": f"03050401a05c{lv('1180' + tbcd(x(NUMBER)))}5e{lv('91' + tbcd(x(NUMBER)))}",
        "sms": uplink_sms(submit(sent, number=x(NUMBER))),
        "pdp address": f"8a4203{lv('00' * 11)}042b{lv('0121' + x('0a010203'))}",
    }


def ranap_identities(x, equipment=sent):
    imsi, imei, imeisv = tbcd(x(IMSI)), tbcd(equipment(IMEI)), tbcd(equipment(IMEISV))
    return {
        "paging": pdu(14, (23, "50" + imsi), (64, "40" + x(TMSI))),
        "trace by imsi": pdu(16, (69, "28" + imsi)),
        "trace by imei": pdu(16, (69, "40" + imei)),
        "trace by imeisv": pdu(16, (69, "8008" + imeisv)),
        "msisdn": pdu(0, extensions=[(239, "50" + tbcd(x(NUMBER)))]),
        "equipment list": pdu(33, (123, "700a0b0c0040" + imei + imei + fields([(256, "a0" + imsi)], 1))),
        "equipment group": pdu(33, (123, "500a0b0c30" + imeisv + "fe")),
        "information request": pdu(33, (139, "54" + imsi)),
        "registration result": pdu(48, (281, "0a" + imsi + "00f110"), kind=OUTCOME),
        "reroute": pdu(49, (288, counted(pdu(19, extensions=[(23, "50" + imsi)]))), (287, x(TMSI))),
        "redirection": pdu(20, extensions=[(129, fields([(23, "50" + imsi)]))]),
    }


def write_seeds(target, folder):
    seeds = [each for build in (nas_secrets, broken_nas_secrets, nas_identities) for each in build(sent).values()]
    if target == "scan":
        seeds = [direct_transfer(each) for each in seeds]
        seeds += [each for build in (ranap_secrets, broken_ranap_secrets, ranap_identities)
                  for each in build(sent).values()]
        seeds.append(envelope(25, "000000000001" + "40" + counted("0102")))
    for number, seed in enumerate(seeds):
        (Path(folder) / f"seed-{number}").write_bytes(bytes.fromhex(seed))


if __name__ == "__main__":
    write_seeds(*sys.argv[1:])
