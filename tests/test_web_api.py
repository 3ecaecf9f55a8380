"""The collector's API on generated traffic, and its description."""
import json
import re
from collections import Counter

import jsonschema
import pytest
import yaml

from generated import generate
from programs import ROOT, json_lines
from web_client import api, ask, serving

DESCRIPTION = yaml.safe_load((ROOT / "docs/schema/openapi.yaml").read_text())
RECORD_SCHEMA = json.loads((ROOT / "docs/schema/record.schema.json").read_text())
RESOLVER = jsonschema.RefResolver("file:///openapi.yaml", DESCRIPTION, {"file:///record.schema.json": RECORD_SCHEMA})
SCENARIOS = ("outgoing-call", "busy-call", "failed-call", "dropped-call", "data-session", "relocation",
             "two-domain-relocation", "parallel-references")


@pytest.fixture(scope="module")
def collector(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    with serving(folder) as running:
        traffic = generate(folder, "--traced", 100, *(f"--scenario={name}" for name in SCENARIOS))
        running.found = running.collect(traffic.capture)
        yield running


def resolved(item):
    return RESOLVER.resolve(item["$ref"])[1] if "$ref" in item else item


def ids(records):
    return sorted(record["id"] for record in records)


def test_the_description_has_exactly_the_routes():
    routes = set(re.findall(r'\{"([A-Z]+)", "(/[^"]*)"', (ROOT / "lib/web/collector.c").read_text()))
    described = {(method.upper(), path) for path, methods in DESCRIPTION["paths"].items() for method in methods}
    assert described == routes - {("GET", "/"), ("GET", "/static/{file}")}


@pytest.mark.parametrize("path", DESCRIPTION["paths"])
def test_replies_are_as_described(collector, path):
    operation = DESCRIPTION["paths"][path]["get"]
    record = collector.found[0]["id"]
    known = {"key": api(collector, f"records/{record}/flow")["steps"][0]["key"],
             "after": api(collector, "records", limit=1)["next"]}
    parameters = [each for each in map(resolved, operation.get("parameters", [])) if each["in"] == "query"]
    required = {each["name"]: each.get("example") or known[each["name"]] for each in parameters if each.get("required")}
    choices = [{each["name"]: value} for each in parameters
               for value in each["schema"].get("enum") or [each.get("example") or known[each["name"]]]]
    content = resolved(operation["responses"]["200"])["content"]
    for choice in [{}, *choices]:
        reply = ask(collector.page, path.format(id=record), **{**required, **choice})
        assert reply.status == 200, (choice, reply.body)
        if schema := content[reply.headers.get_content_type()].get("schema"):
            jsonschema.Draft202012Validator(schema, resolver=RESOLVER).validate(reply.json)


def test_every_file_of_the_page_is_built_in(collector):
    for file in (ROOT / "lib/web/static").iterdir():
        assert ask(collector.page, f"/static/{file.name}").body == file.read_bytes()


def test_pages_hold_every_record_once_newest_first(collector):
    seen, after = [], ""
    while after is not None:
        page = api(collector, "records", limit=7, after=after)
        assert page["records"]
        seen, after = seen + page["records"], page["next"]
    assert len(seen) > 14 and ids(seen) == ids(collector.found)
    assert [record["start"] for record in seen] == sorted((record["start"] for record in seen), reverse=True)


def test_the_box_takes_identities_as_they_are_pasted(collector):
    record = collector.found[0]
    imsi = record["imsi"]
    wanted = ids(each for each in collector.found if each["imsi"] == imsi)
    for text in (imsi, f"IMSI: {imsi}", f" {imsi[:3]}-{imsi[3:5]} {imsi[5:]}\n"):
        assert ids(api(collector, "records", q=text)["records"]) == wanted
    for text in (imsi[:-1] + "*", record["trace_reference"].upper()):
        assert record["id"] in ids(api(collector, "records", q=text, limit=1000)["records"])
    assert api(collector, "records", q="99999999")["records"] == []


def test_filters_combine(collector):
    rnc = next(each["rnc"] for each in collector.found if each["outcome"] == "failed")
    wanted = [each for each in collector.found
              if (each["outcome"], each["activity"], each["rnc"]) == ("failed", "call", rnc)]
    found = api(collector, "records", outcome="failed", activity="call", rnc=f"{rnc['plmn']}/{rnc['id']}")["records"]
    assert wanted and ids(found) == ids(wanted)


@pytest.mark.parametrize("path, status, complaint", [
    ("records?q=x'%20OR%201", 400, "give an IMSI"), ("records?q=%ff%0a", 400, "for '??'"),
    ("records?after=1", 400, "next"), ("records?imis=001", 400, "no such filter"), ("records?q=1&q=2", 400, "once"),
    ("records?imsi=00101%0099", 400, "%00"), ("records?imsi%00x=00101", 400, "%00"), ("records?limit=0", 400, "1000"),
    ("records?since=soon", 400, "15m"), ("records/17", 400, "id"), ("records/0123456789ab-1", 404, "no record"),
    ("records/0123456789ab-1/flow?scope=all", 400, "record or trace"), ("export", 400, "pcapng"),
    ("records/0123456789ab-1/export?format=xml", 404, "no record"), ("records/0123456789ab-1/message", 400, "key")])
def test_a_wrong_request_is_told_why(collector, path, status, complaint):
    reply = ask(collector.page, f"/api/v1/{path}")
    assert reply.status == status and complaint in reply.json["error"]


def test_records_and_exports_are_what_the_probe_printed(collector):
    for record in collector.found[:5]:
        assert api(collector, f"records/{record['id']}") == record
    exported = json_lines(ask(collector.page, "/api/v1/export", format="json").body.decode())
    assert {each["id"]: each for each in exported} == {each["id"]: each for each in collector.found}


def test_a_total_trace_is_one_ladder_with_each_message_once(collector):
    shapes = Counter()
    for record in collector.found:
        flow = api(collector, f"records/{record['id']}/flow", scope="trace")
        parts = [each for each in collector.found if each["id"] in ids(flow["records"])]
        messages = {(message["frame"], message["pdu"]) for part in parts for message in part["messages"]}
        steps = [(step["message"]["frame"], step["message"]["pdu"]) for step in flow["steps"]]
        assert sorted(steps) == sorted(messages) and steps == sorted(steps, key=lambda step: step[0])
        for step in flow["steps"]:
            ends = [flow["lanes"][step[end]] for end in ("from", "to")]
            rnc, core = ends if step["message"]["direction"] == "uplink" else reversed(ends)
            assert rnc["rnc_id"] == flow["records"][step["record"]]["rnc"]["id"]
            assert core["role"] == {"cs": "MSC", "ps": "SGSN"}[step["message"]["domain"]]
        shapes[" ".join(sorted(lane["role"] for lane in flow["lanes"]))] += 1
    assert {"MSC RNC", "RNC SGSN", "MSC RNC RNC", "MSC RNC RNC SGSN"} <= set(shapes)


def test_failures_are_marked_where_the_record_failed(collector):
    outcomes = set()
    for record in collector.found:
        failures = [step for step in api(collector, f"records/{record['id']}/flow")["steps"] if step["failure"]]
        assert bool(failures) == (record["outcome"] == "failed"), record["id"]
        assert all(step["cause"] or step["nas_cause"] or step["rabs_failed"] for step in failures)
        outcomes.add(record["outcome"])
    assert {"ok", "failed"} <= outcomes
