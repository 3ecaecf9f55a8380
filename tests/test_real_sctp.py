"""The transport against a real SCTP stack, over a link that loses packets."""
import json

from programs import run, tool

MESSAGES = 200


def tapped(place):
    result = json.loads(run(tool("real_sctp"), place).stdout)
    assert result["received"] == MESSAGES
    assert result["intact"] == result["delivered"]
    assert result["frames_fragment"] > 0
    assert result["frames_bad_checksum"] == 0
    return result


def test_retransmissions_are_read_once():
    result = tapped("before")
    assert result["delivered"] == MESSAGES
    assert result["sctp_chunks_duplicate"] > 0
    assert result["sctp_chunks_lost"] == 0


def test_loss_in_the_network_is_not_loss_in_the_tap():
    result = tapped("after")
    assert result["delivered"] == MESSAGES
    assert result["sctp_chunks_late"] > 0
    assert result["sctp_chunks_lost"] == 0


def test_what_only_the_tap_misses_is_counted():
    result = tapped("blind")
    assert 0 < result["delivered"] < MESSAGES
    assert result["sctp_chunks_lost"] > 0
