"""The indicators on the probe's /metrics equal what iugen knows that it generated."""
import re
import subprocess
import time
import urllib.request

import pytest

from generated import generate, scenarios_but
from programs import IUPROBE

# iugen's name for a count, and the metric's name and further label.
COUNTS = {
    "connections": ("connections", None),
    "rabs_set_up": ("rab_assignments", "succeeded"),
    "rabs_failed": ("rab_assignments", "failed"),
    "pagings": ("pagings", None),
    "pagings_answered": ("pagings_answered", None),
    "location_updates_accepted": ("location_updates", "accepted"),
    "location_updates_rejected": ("location_updates", "rejected"),
    "attaches_accepted": ("attaches", "accepted"),
    "attaches_rejected": ("attaches", "rejected"),
    "routing_updates_accepted": ("routing_area_updates", "accepted"),
    "routing_updates_rejected": ("routing_area_updates", "rejected"),
    "relocations_succeeded": ("relocations", "succeeded"),
    "relocations_failed": ("relocations", "failed"),
    "relocations_cancelled": ("relocations", "cancelled"),
    "resets": ("resets", None),
    "reset_resources": ("reset_resources", None),
}


def generated_counts(rows):
    counts = {}
    for row in rows:
        where = row["rnc"], row["domain"]
        counts |= {(*where, *metric): row[name] for name, metric in COUNTS.items() if row[name]}
        for name in "messages", "releases":
            counts |= {(*where, name, label): count for label, count in row[name].items()}
    return counts


def served_counts(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as page:
        samples = re.findall(r"^iuprobe_iu_(\w+)_total\{(.*)\} ([1-9]\d*)$", page.read().decode(), re.MULTILINE)
    counts = {}
    for name, label_text, value in samples:
        labels = dict(re.findall(r'(\w+)="([^"]*)"', label_text))
        counts[labels.pop("rnc"), labels.pop("domain"), name, next(iter(labels.values()), None)] = int(value)
    return counts


def wait_for(value_of, is_right):
    deadline = time.monotonic() + 60
    while not is_right(value := value_of()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return value


@pytest.mark.parametrize("workers", [1, 3])
def test_indicators_equal_the_generators(tmp_path, workers):
    traffic = generate(tmp_path, *scenarios_but("joined-midway"), "--connections", 5000, "--concurrent", 300,
                       "--rncs", 8)
    expected = generated_counts(traffic.indicators)
    assert {key[2:] for key in expected} >= set(COUNTS.values())

    # The probe serves its metrics for as long as its input stays open.
    log = tmp_path / "log"
    command = [IUPROBE, "-r", "-", "--workers", str(workers), "--metrics", "127.0.0.1:0"]
    with log.open("w") as errors, subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                                                   stderr=errors) as probe:
        probe.stdin.write(traffic.capture.read_bytes())
        probe.stdin.flush()
        (url,) = wait_for(lambda: re.findall(r"http://127\.0\.0\.1:\d+/", log.read_text()), bool)
        served = wait_for(lambda: served_counts(url + "metrics"), expected.__eq__)
    assert served == expected
    assert probe.returncode == 0
