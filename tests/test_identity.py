"""Who is on a connection: temporary identities, Paging, and what happens when an inference is wrong."""
import pytest

from flows import (ALICE, BOB, IDENTITY_IMEI, IMEI, MSC, SGSN, STATUS, combined_attach_accept, common_id,
                   deactivate_trace, direct_transfer, frames, invoke_trace, mdt_session, packet_service_request, paging,
                   paging_response, service_request, tbcd, update_accept, update_request)

TMSI = 0x1234abcd


def give_tmsi(tap, identity, tmsi=TMSI, lac=1):
    update = tap.connect(update_request(identity), lac=lac)
    update.down(direct_transfer(update_accept(tmsi, lac)))
    update.release()


def last_identity(tap, **options):
    record = tap.records("--all", **options)[-1]
    return record["imsi"], record["imsi_inferred"]


def test_a_tmsi_given_out_again_is_its_new_owners(tap):
    give_tmsi(tap, ALICE)
    give_tmsi(tap, BOB)
    tap.connect(service_request(TMSI)).release()
    assert last_identity(tap) == (BOB, True)


def test_a_tmsi_given_to_someone_unknown_is_nobodys(tap):
    give_tmsi(tap, ALICE)
    give_tmsi(tap, 0x999)
    tap.connect(service_request(TMSI)).release()
    assert last_identity(tap) == (None, False)


def test_a_tmsi_that_is_kept_moves_to_the_new_area(tap):
    give_tmsi(tap, ALICE)
    give_tmsi(tap, TMSI, tmsi=None, lac=2)
    tap.connect(service_request(TMSI), lac=2).release()
    assert last_identity(tap) == (ALICE, True)


@pytest.mark.parametrize("lifetime, expected", [("2h", (ALICE, True)), ("30m", (None, False))])
def test_a_tmsi_is_forgotten_after_its_lifetime(tap, lifetime, expected):
    give_tmsi(tap, ALICE)
    tap.wait(3600)
    tap.connect(service_request(TMSI)).release()
    assert last_identity(tap, config=f"trace: {{temporary_identity_lifetime: {lifetime}}}") == expected


def test_a_wrong_inference_puts_nothing_in_the_other_subscribers_records(tap):
    give_tmsi(tap, ALICE)
    data = tap.connect(packet_service_request(5), core=SGSN)
    own = [data.first, data.down(common_id(ALICE)), data.down(invoke_trace("0a0b0c"))]
    call = tap.connect(service_request(TMSI))
    call.down(common_id(BOB))
    call.release()
    own += data.release()
    records = tap.records("--watch", f"imsi:{ALICE}")
    assert [frames(record) for record in records[1:]] == [own, own]
    assert tap.stats["imsis_corrected"] == 1


def test_an_inference_that_stands_joins_the_connection_to_the_trace(tap):
    give_tmsi(tap, ALICE)
    data = tap.connect(packet_service_request(5), core=SGSN)
    held = [data.first, data.down(common_id(ALICE)), data.down(invoke_trace("0a0b0c"))]
    call = tap.connect(service_request(TMSI))
    held += [call.first] + [call.up(STATUS) for _ in range(40)] + data.release()
    call.release()
    (record,) = tap.records()
    assert (frames(record), record["omitted"], record["imsi_inferred"]) == (held, 0, False)


@pytest.mark.parametrize("event, reason", [("release", "released"), ("deactivation", "deactivated"),
                                           ("many messages", "released"), ("end of input", "capture-end")])
def test_an_order_under_an_inferred_imsi_covers_the_other_domain(tap, event, reason):
    give_tmsi(tap, ALICE)
    data = tap.connect(packet_service_request(5), core=SGSN)
    held = [data.first, data.down(common_id(ALICE))]
    call = tap.connect(service_request(TMSI))
    held += [call.first, call.down(invoke_trace("0a0b0c"))]
    if event == "release":
        held += data.release()
    elif event == "deactivation":
        held += [data.down(deactivate_trace("0a0b0c"))]
    elif event == "many messages":
        held += [data.up(STATUS) for _ in range(40)]
    if reason == "released":
        held += call.release()
    (record,) = tap.records()
    assert (frames(record), record["end_reason"], record["omitted"]) == (held, reason, 0)


@pytest.mark.parametrize("source", ["inferred", "shown later"])
def test_a_combined_accept_teaches_both_identities(tap, source):
    if source == "inferred":
        tap.unitdata(SGSN, 1, paging(ALICE, 5, core=SGSN))
    data = tap.connect(packet_service_request(5), core=SGSN)
    data.down(direct_transfer(combined_attach_accept(6, TMSI)))
    if source == "shown later":
        data.down(common_id(ALICE))
    data.release()
    tap.connect(packet_service_request(6), core=SGSN).release()
    tap.connect(service_request(TMSI)).release()
    assert [record["imsi"] for record in tap.records("--all")] == [ALICE] * 3


def test_two_orders_become_one_record_when_their_connections_show_one_imsi(tap):
    call, data = tap.connect(service_request(1)), tap.connect(packet_service_request(2), core=SGSN)
    held = [call.first, data.first, call.down(invoke_trace("0a0b0c", 1)), data.down(invoke_trace("0a0b0c", 2)),
            call.down(common_id(ALICE)), data.down(common_id(ALICE))] + call.release() + data.release()
    (record,) = tap.records()
    assert (frames(record), record["trsr"], record["imsi"]) == (held, 1, ALICE)
    assert tap.stats["record_messages"] == len(held)


@pytest.mark.parametrize("delay, rnc, is_held", [(14, 1, True), (16, 1, False), (1, 2, False)])
def test_a_paging_is_answered_in_time_and_at_its_rnc(tap, delay, rnc, is_held):
    tap.unitdata(MSC, rnc, paging(ALICE))
    latest = tap.unitdata(MSC, rnc, paging(ALICE))
    tap.wait(delay)
    call = tap.connect(paging_response(TMSI))
    held = [call.first, call.down(common_id(ALICE))] + call.release()
    (record,) = tap.records("--all")
    assert frames(record) == [latest] * is_held + held


@pytest.mark.parametrize("shown, imsi, is_held", [(None, ALICE, True), (BOB, BOB, False)])
def test_a_paging_by_tmsi_is_held_unless_the_connection_is_someone_elses(tap, shown, imsi, is_held):
    paged = tap.unitdata(MSC, 1, paging(ALICE, TMSI))
    call = tap.connect(paging_response(TMSI))
    if shown:
        call.down(common_id(shown))
    tap.wait(60)
    call.release()
    (record,) = tap.records("--all")
    assert (record["imsi"], paged in frames(record)) == (imsi, is_held)


@pytest.mark.parametrize("delay", [0, 2])
def test_a_paging_repeated_after_its_answer_is_not_the_one_answered(tap, delay):
    paged = tap.unitdata(SGSN, 1, paging(ALICE, core=SGSN))
    data = tap.connect(packet_service_request(TMSI, answers_paging=True), core=SGSN)
    for _ in range(2):
        tap.wait(delay)
        tap.unitdata(SGSN, 1, paging(ALICE, core=SGSN))
    held = [paged, data.first, data.down(common_id(ALICE))]
    assert [frames(record) for record in tap.records("--all")] == [held]


def test_only_an_answer_in_the_paged_domain_holds_the_paging(tap):
    tap.unitdata(MSC, 1, paging(ALICE, TMSI))
    call = tap.connect(service_request(TMSI))
    data = tap.connect(packet_service_request(TMSI, answers_paging=True), core=SGSN)
    assert [(frames(record), record["imsi"]) for record in tap.records("--all")] == [
        ([call.first], ALICE), ([data.first], None)]


def test_an_mdt_session_without_a_connection_is_a_record_of_one_message(tap):
    announced = tap.unitdata(1, SGSN, mdt_session(1, "0a0b0c", ALICE))
    (record,) = tap.records()
    assert (frames(record), record["end_reason"], record["trsr"], record["imsi"]) == ([announced], "released", 9, ALICE)


def test_deactivating_one_mdt_session_leaves_the_others(tap):
    for imsi in ALICE, BOB:
        tap.connect(service_request(imsi))
        tap.unitdata(1, SGSN, mdt_session(1, "0a0b0c", imsi))
    tap.unitdata(1, SGSN, mdt_session(1, "0a0b0c", ALICE, activated=False))
    assert [record["end_reason"] for record in tap.records()] == ["deactivated", "capture-end"]


@pytest.mark.parametrize("level, imsi, imei", [("off", ALICE, IMEI), ("tac", None, "00440001"),
                                               ("full", None, None)])
def test_management_based_mdt_is_anonymised_in_tags_and_bytes(tap, level, imsi, imei):
    call = tap.connect(service_request(ALICE))
    call.down(common_id(ALICE))
    call.up(IDENTITY_IMEI)
    tap.unitdata(1, SGSN, mdt_session(1, "0a0b0c", ALICE))
    call.down(invoke_trace("111111"))
    call.release()
    records = {record["activation"]: record for record in tap.records(config=f"trace: {{anonymise_mdt: '{level}'}}")}
    mdt = records["management"]
    pdus = "".join(message["pdu"] for message in mdt["messages"])
    assert (mdt["imsi"], mdt["imei"], records["signalling"]["imsi"]) == (imsi, imei, ALICE)
    for identity in tbcd(ALICE), tbcd("9" + ALICE), tbcd("a" + IMEI):
        assert (identity.hex() in pdus) == (level == "off")
