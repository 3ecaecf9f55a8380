"""Both programs' metrics, and the alert rules, as Prometheus's promtool reads them."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from collector import Background, wait_for
from generated import generate
from programs import IUPROBE, ROOT, run
from web_client import api, ask, serving

RULES = ROOT / "config/alerts.yml"
NAME = 'tap "a" \\ é'


@pytest.fixture(scope="module")
def promtool():
    return shutil.which("promtool") or Path(run(ROOT / "scripts/unpack-package", "prometheus").stdout.strip(),
                                            "usr/bin/promtool")


@pytest.fixture(scope="module")
def scraped(tmp_path_factory):
    """The probe's metrics while it waits for more input, and the collector's metrics and overview after its end."""
    folder = tmp_path_factory.mktemp("metrics")
    traffic = generate(folder, "--connections", 200)
    (folder / "probe.yaml").write_text(yaml.safe_dump({"name": NAME}))
    with serving(folder) as collector, Background(
            IUPROBE, "-c", folder / "probe.yaml", "-r", "-", "--metrics", "127.0.0.1:0", "--collector",
            collector.endpoint, "--spool", folder / "spool", stdin=subprocess.PIPE) as probe:
        probe.process.stdin.write(traffic.capture.read_bytes())
        probe.process.stdin.flush()
        address = probe.wait_for_log(r"metrics and health at (\S+)\n")[1]
        assert ask(address, "/healthz").json == {"status": "ok"}
        assert ask(address, "/metrics", headers={"Host": "other.example"}).status == 403
        wait_for(lambda: b"iuprobe_iu_releases_total{" in ask(address, "/metrics").body)
        of_probe = ask(address, "/metrics").body.decode()
        probe.process.stdin.close()
        probe.wait()
        return {"probe": of_probe, "collector": ask(collector.page, "/metrics").body.decode(),
                "overview": api(collector, "overview"), "totals": traffic.totals}


@pytest.mark.parametrize("program", ["probe", "collector"])
def test_promtool_accepts_the_metrics(promtool, scraped, program):
    run(promtool, "check", "metrics", input=scraped[program])
    samples = [line.rsplit(" ", 1)[0] for line in scraped[program].splitlines() if not line.startswith("#")]
    assert len(samples) == len(set(samples)) > 100
    assert not re.search(r"\d{14}", " ".join(samples)), "no subscriber identity"


def test_the_collector_shows_its_probe(scraped):
    (probe,) = scraped["overview"]["probes"]
    assert (probe["name"], probe["totals"]["frames"]) == (NAME, scraped["totals"]["frames"])
    assert probe["reads_files"]
    assert 'iutce_probe_last_contact_timestamp_seconds{probe="tap \\"a\\" \\\\ é",' in scraped["collector"]


def test_rules_and_headlines_use_counters_that_exist(scraped):
    families = set(re.findall(r"^# TYPE (\w+)", scraped["probe"] + scraped["collector"], re.M))
    in_rules = set(re.findall(r"\b(?:iuprobe|iutce)_\w+", RULES.read_text()))
    assert in_rules and in_rules <= families
    summed = re.findall(r'"(\w+)"', "".join(re.findall(r"COUNTERS\(([^)]*)\)", (ROOT / "lib/web/fleet.c").read_text())))
    assert summed and set(summed) <= set(scraped["overview"]["probes"][0]["counters"])


# For each alert, a series with one value a minute: while all is well, and in trouble.
CASES = {
    "IuprobeDropsFrames": ("iuprobe_port_drops_total", "7+0x30", "7+0x28 9 9"),
    "IuprobeDropsEvents": ("iuprobe_link_events_dropped_total", "7+0x30", "0+5x30"),
    "IuprobeTapLoss": ("iuprobe_sctp_chunks_lost_total", "0+0x27 1 1 1", "0+1x30"),
    "IuprobeSpoolGrowing": ("iuprobe_spool_bytes", "9000-100x30", "0+100x30"),
    "IuprobeSilent": ('iutce_probe_last_contact_timestamp_seconds{probe="a",input="ports"}', "0+60x30", "0+60x10"),
    "IuprobeSeesNoSignalling": ("iuprobe_ranap_messages_total", "0+1x30", "5+0x30"),
    "IutceStoreFails": ("iutce_store_failures_total", "0+0x27 1 1 1", "0+9x30"),
    "IuprobeTargetDown": ('up{job="iutce"}', "1+0x29 0", "0+0x30"),
}


def test_each_alert_fires_in_trouble_and_only_then(promtool, tmp_path):
    run(promtool, "check", "rules", RULES)
    assert list(CASES) == [rule["alert"] for rule in yaml.safe_load(RULES.read_text())["groups"][0]["rules"]]
    tests = [{"interval": "1m", "input_series": [{"series": series, "values": values}],
              "promql_expr_test": [{"expr": f'count(ALERTS{{alertname="{alert}",alertstate="firing"}})',
                                    "eval_time": "30m", "exp_samples": [{"labels": "{}", "value": 1}] * fires}]}
             for alert, (series, *stories) in CASES.items() for fires, values in enumerate(stories)]
    (tmp_path / "tests.yml").write_text(yaml.safe_dump({"rule_files": [str(RULES)], "tests": tests}))
    run(promtool, "test", "rules", tmp_path / "tests.yml")
