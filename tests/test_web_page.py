"""The page, in headless Chromium."""
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
import zmq
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys

from collector import Background, wait_for
from flows import ALICE, MSC, RADIO_LOST, common_id, invoke_trace, reset_resource, service_request
from generated import generate, read_frames, write_frames
from programs import IUPROBE, json_lines, run
from web_client import TOKEN, chromium, find, serving, texts, token_file

MARKUP = "<img src=x onerror=alert(1)><b>apn</b>"
ROWS = ".results tbody tr"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("page")


@pytest.fixture(scope="module")
def collector(folder):
    (folder / "probe.yaml").write_text(f"name: '{MARKUP}'\n")
    with serving(folder) as running:
        traffic = generate(folder, "--traced", 100, "--connections", 120, "--apn", MARKUP)
        running.found = running.collect(traffic.capture, "-c", folder / "probe.yaml")
        yield running


@pytest.fixture(scope="module")
def shared_browser(folder):
    with chromium(folder) as started:
        yield started


@pytest.fixture
def browser(shared_browser):
    """Fails a test during which a script threw or the content security policy blocked something."""
    yield shared_browser
    shared_browser.get("about:blank")
    assert [entry for entry in shared_browser.get_log("browser")
            if entry["level"] == "SEVERE" and entry["source"] != "network"] == []


def see(browser, selector, text=""):
    return wait_for(lambda: any(text in each for each in texts(browser, selector)),
                    lambda: f"{text!r} in {selector}; the page has {texts(browser, 'body')}")


def see_count(browser, selector, count):
    wait_for(lambda: len(texts(browser, selector)) == count, lambda: f"{count} of {texts(browser, selector)}")


def press(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()


def pick(collector, **tags):
    return next(record for record in collector.found if all(record[key] == value for key, value in tags.items()))


def open_record(browser, collector, record, query=""):
    browser.get(f"{collector.page}#/record/{record['id']}{query}")
    see(browser, ".inspector .tree")


def shown_bytes(browser):
    return "".join("".join(texts(browser, ".inspector .hex")).split())


def download(browser, folder, kind, extension):
    find(browser, f"[data-format={kind}]").click()
    return wait_for(lambda: [path for path in (folder / "downloads").glob(f"*.{extension}") if path.stat().st_size])[0]


def test_search_open_and_inspect_by_keyboard(browser, collector):
    imsi = pick(collector, activity="call", end_reason="released")["imsi"]
    records = sorted((each for each in collector.found if each["imsi"] == imsi), key=lambda each: each["start"])
    browser.get(collector.page)
    see_count(browser, ROWS, 50)
    press(browser, imsi, Keys.ENTER)
    see_count(browser, ROWS, len(records))
    assert browser.current_url.endswith(f"#/search?q={imsi}")

    press(browser, Keys.DOWN, Keys.ENTER)
    see(browser, "h1", imsi)
    messages = records[-1]["messages"]
    see_count(browser, ".step", len(messages))
    press(browser, Keys.HOME, Keys.DOWN, Keys.DOWN, Keys.DOWN, Keys.UP)
    wait_for(lambda: shown_bytes(browser) == messages[2]["pdu"])
    press(browser, Keys.ESCAPE)
    see_count(browser, ROWS, len(records))


def test_a_clicked_message_has_a_tree_and_an_address_to_share(browser, collector):
    record = pick(collector, activity="call", end_reason="released", previous=None)
    index = [message["name"] for message in record["messages"]].index("CommonID")
    open_record(browser, collector, record, "?scope=record")
    find(browser, f"#step-{index}").click()
    see(browser, ".inspector .tree", record["imsi"])
    address = browser.current_url
    browser.get("about:blank")
    browser.get(address)
    wait_for(lambda: shown_bytes(browser) == record["messages"][index]["pdu"])


def test_filters_and_pages(browser, collector):
    browser.get(collector.page)
    see_count(browser, ROWS, 50)
    first = texts(browser, ROWS)
    find(browser, "[aria-label=Pages] a").click()
    wait_for(lambda: texts(browser, ROWS) and not set(first) & set(texts(browser, ROWS)))
    find(browser, "[name=outcome]").send_keys("Failed")
    failed = [record for record in collector.found if record["outcome"] == "failed"]
    see_count(browser, ROWS, len(failed))
    assert failed and len(texts(browser, f"{ROWS}.failed")) == len(failed)


def test_a_time_may_be_pasted_with_its_offset(browser, collector):
    wanted = [record for record in collector.found if record["start"] < "2026-01-01T00:00:05"]
    browser.get(collector.page)
    see_count(browser, ROWS, 50)
    find(browser, "[name=period]").send_keys("Between")
    find(browser, "[name=until]").send_keys("2026-01-01 01:00:04+01:00", Keys.ENTER)
    see_count(browser, ROWS, len(wanted))
    assert 0 < len(wanted) < 50


def test_a_failed_record_opens_on_its_failure(browser, collector):
    open_record(browser, collector, pick(collector, outcome="failed"))
    assert texts(browser, ".step.failure[aria-selected] .note") == texts(browser, ".inspector header .bad") != []


def test_a_trace_shows_failures_of_its_other_records_and_endings_without_a_message(browser, tap, tmp_path):
    for end in (lambda call: call.release(), lambda call: call.release(RADIO_LOST),
                lambda call: tap.unitdata(MSC, 1, reset_resource(call.number, call.number))):
        call = tap.connect(service_request(ALICE))
        call.down(common_id(ALICE))
        call.down(invoke_trace("0a0b0c", trsr=call.number))
        end(call)
        tap.wait(10)
    with serving(tmp_path) as own:
        open_record(browser, own, next(each for each in own.collect(tap.save()) if each["outcome"] == "ok"))
        assert texts(browser, ".record .badge.bad") == ["2 other records failed",
                                                        "A Reset or Reset Resource ended the connection"]
        press(browser, "f")
        see(browser, ".inspector header .bad", "radio-connection-with-UE-Lost")
        browser.get(f"{own.page}#/search?outcome=failed")
        see(browser, f"{ROWS} .clipped", "reset")


def test_downloads_of_a_relocation_hold_the_whole_ladder(browser, collector, folder):
    record = pick(collector, end_reason="relocated")
    open_record(browser, collector, record)
    assert {f"RNC {record['rnc']['id']}", f"RNC {record['target']['rnc']}"} < set(texts(browser, ".lane b"))
    steps = len(texts(browser, ".step"))
    assert steps > len(record["messages"])

    pcapng = download(browser, folder, "pcapng", "pcapng")
    assert len(run("tshark", "-r", pcapng, "-Y", "ranap && !_ws.malformed").stdout.splitlines()) == steps
    records = json_lines(download(browser, folder, "json", "jsonl").read_text())
    assert record in records and sum(len(each["messages"]) for each in records) == steps
    assert len(ElementTree.parse(download(browser, folder, "xml", "xml")).findall(".//{*}msg")) == steps


def test_markup_from_the_wire_stays_text(browser, collector):
    record = next(each for each in collector.found
                  if any(MARKUP.encode().hex() in message["pdu"] for message in each["messages"]))
    open_record(browser, collector, record)
    see(browser, ".step .note", f"APN {MARKUP}")
    see(browser, ".facts", MARKUP)
    assert texts(browser, "main img") == []
    find(browser, "#to-overview").click()
    see(browser, ".probes", MARKUP)
    assert texts(browser, "main img") == []


def test_the_overview_charts_the_indicators(browser, collector):
    browser.get(f"{collector.page}#/overview?minutes=60")
    see(browser, ".ranking", "normal-release")
    see(browser, ".card", "succeeded")
    assert browser.execute_script(
        "return [...document.querySelectorAll('.chart .plain')].some((bar) => bar.getBBox().height > 0)")


def test_the_overview_shows_the_collectors_own_trouble(browser, tmp_path):
    with serving(tmp_path) as own, zmq.Context() as context, context.socket(zmq.DEALER) as stranger:
        browser.get(f"{own.page}#/overview")
        see(browser, ".state", "No probe has reported")
        assert not find(browser, "main .notice").is_displayed()
        stranger.linger = 0
        stranger.connect(own.endpoint)
        stranger.send(b"not an envelope")
        see(browser, "main .notice:not([hidden])", "input_rejected 1")


def test_states_say_what_to_do(browser, collector):
    for address, advice in (("search?q=99999", "Try fewer digits"), ("search?q=alice", "give an IMSI"),
                            ("record/0123456789ab-1", "may have expired"), ("elsewhere", "Check the address")):
        browser.get(f"{collector.page}#/{address}")
        see(browser, ".state", advice)


def test_a_live_record_grows(browser, tmp_path):
    traffic = generate(tmp_path, "--scenario=outgoing-call", "--connections", 1, "--traced", 100)
    header, frames = read_frames(traffic.capture)
    messages = traffic.records[0]["messages"]
    half = messages[len(messages) // 2]["frame"]
    write_frames(tmp_path / "half.pcap", header, frames[:half])
    first = (tmp_path / "half.pcap").read_bytes()

    with serving(tmp_path) as live, Background(IUPROBE, "-r", "-", "--collector", live.endpoint,
                                               stdin=subprocess.PIPE) as probe:
        browser.get(live.page)
        see(browser, ".state", "No records yet")
        probe.process.stdin.write(first)
        probe.process.stdin.flush()
        see(browser, f"{ROWS} .badge", "Open")
        press(browser, Keys.DOWN, Keys.ENTER)
        see(browser, ".step .ending", "Still recording")
        assert len(texts(browser, ".step")) < len(messages)

        probe.process.stdin.write(traffic.capture.read_bytes()[len(first):])
        probe.process.stdin.close()
        see_count(browser, ".step", len(messages))
        see(browser, ".record .badge", "OK")
        probe.wait()
        live.stop()
        see(browser, "#notice", "does not answer")
        assert len(texts(browser, ".step")) == len(messages)


def test_signing_in_leads_to_the_shared_view_and_leaves_the_token_nowhere(browser, tmp_path):
    with serving(tmp_path, "--http-token-file", token_file(tmp_path)) as guarded:
        record = guarded.collect(generate(tmp_path).capture)[0]
        address = f"{guarded.page}#/record/{record['id']}"
        browser.get(address)
        see(browser, "h2", "Sign in")
        press(browser, "wrong", Keys.ENTER)
        see(browser, "[role=alert]", "not the token")
        press(browser, TOKEN, Keys.ENTER)
        see(browser, ".step")
        assert browser.current_url == address
        assert browser.execute_script("return [document.cookie, localStorage.length, sessionStorage.length]") == [
            "", 0, 0]
        assert TOKEN not in guarded.log + (tmp_path / "store/audit.log").read_text()

        wait_for(find(browser, "#sign-out").is_displayed)
        find(browser, "#sign-out").click()
        see(browser, "h2", "Sign in")
        browser.refresh()
        see(browser, "h2", "Sign in")
