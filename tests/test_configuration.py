"""iuprobe's configuration file and command line."""
import re
import signal
import subprocess

import pytest
import yaml

from captures import pcap
from collector import Background, wait_for
from generated import generate
from programs import IUPROBE, IUTCE, ROOT, json_lines, run

SAMPLE = """\
# Zürich
name: Zürich 1
watch:
  - imsi:001010000000001
  - imei: 00440001*
capture:
  ports: [eth1, 0000:3b:00.0]
  workers: 010
trace:
  connection_timeout: 1.5h
  retained_bytes: 8 KiB
  mask: no
transport:
  networks:
    - {name: 007, vlan: 100}
"""


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "probe.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "probe.yaml"
    return save


def in_force(*options):
    return yaml.safe_load(run(IUPROBE, "--print-config", *options).stdout)


def one_line(*options, status):
    done = run(IUPROBE, *options, status=status)
    assert done.stdout == "" and done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def test_the_default_file_lists_every_key_with_its_true_default():
    path = ROOT / "config/iuprobe.yaml"

    def keys(settings):
        return {key: sorted(value) if isinstance(value, dict) else None for key, value in settings.items()}

    assert keys(yaml.safe_load(path.read_text())) == keys(in_force())
    assert in_force("-c", path) == in_force()


def test_the_manual_lists_every_key_with_its_true_default(saved):
    text, count = "", 0
    for part in (ROOT / "docs/configuration.md").read_text().split("\n## ")[1:]:
        section = re.match(r"[a-z]+\n", part)
        rows = re.findall(r"^\| `(\w+)` \|([^|]*)\|", part, re.MULTILINE)
        text += f"{section[0].strip()}:\n" if section else ""
        text += "".join(f"{'  ' * bool(section)}{key}: {default}\n" for key, default in rows)
        count += len(rows)
    assert in_force("-c", saved(text)) == in_force()
    assert count == sum(len(value) if isinstance(value, dict) else 1 for value in in_force().values())


@pytest.mark.parametrize("name", ["iuprobe", "service", "two-port-tap", "mirror-port"])
def test_the_shipped_files_are_valid(saved, tmp_path, name):
    for owner in ("probe", "collector"):
        run(IUTCE, "keygen", tmp_path / owner)
    text = re.sub("/(etc|var/lib)/iuprobe", str(tmp_path), (ROOT / f"config/{name}.yaml").read_text())
    assert "is valid" in run(IUPROBE, "-c", saved(text), "--check-config").stdout
    assert not (tmp_path / "spool").exists()


def test_values_are_read_as_written_and_print_back(saved):
    settings = in_force("-c", saved(SAMPLE))
    assert settings["name"] == "Zürich 1" and settings["watch"] == ["imsi:001010000000001", "imei:00440001*"]
    assert (settings["capture"]["ports"], settings["capture"]["workers"]) == (["eth1", "0000:3b:00.0"], 10)
    assert settings["trace"].items() >= {"connection_timeout": "90m", "retained_bytes": "8KiB", "mask": False}.items()
    assert settings["transport"]["networks"] == [{"name": "007", "port": None, "vlan": 100}]
    assert in_force("-c", saved(run(IUPROBE, "--print-config", "-c", saved(SAMPLE)).stdout)) == settings
    assert in_force("-c", saved("watch: 001010000000001"))["watch"] == ["001010000000001"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_it_reads_the_same_however_it_was_saved(saved, encoding, line_end):
    assert in_force("-c", saved(SAMPLE.replace("\n", line_end).encode(encoding))) == in_force("-c", saved(SAMPLE))
    faulty = (SAMPLE + "nmae: x\n").replace("\n", line_end).encode(encoding)
    assert "probe.yaml:16: unknown key" in run(IUPROBE, "-c", saved(faulty), status=1).stderr


def test_invisible_spaces_from_a_web_page_and_a_stray_byte_change_nothing(saved):
    clean = in_force("-c", saved(SAMPLE))
    assert in_force("-c", saved(SAMPLE.replace(" ", "\xa0").replace("imsi:", "imsi:\u200b"))) == clean
    assert in_force("-c", saved(b"# caf\xe9\n" + SAMPLE.encode() + b"# \x96")) == clean


@pytest.mark.parametrize("content", ["", "# none\n", "---\n", "capture:\ntrace:\n  depth:\n", "---\nwatch: []\n---\n"])
def test_what_is_left_empty_keeps_its_default(saved, content):
    assert in_force("-c", saved(content)) == in_force()


@pytest.mark.parametrize("content, line, words", [
    ("capture:\n  wrokers: 2", 2, "unknown key 'wrokers' under 'capture'; did you mean 'workers'?"),
    ("\ncaptrue:\n  workers: 2", 2, "did you mean 'capture'?"),
    ("capture:\nworkers: 2", 2, "belongs, indented, under 'capture'"),
    ("trace:\n  watch: []", 2, "belongs at the top level"),
    ("transport:\n  networks:\n    - name: a\n      vlna: 1", 4, "did you mean 'vlan'?"),
    ("trace:\n  all: true\n  all: false", 3, "already given on line 2"),
    ("trace: {}\nname: a\ntrace: {}", 3, "already given on line 1"),
    ("capture:\n  workers: 0", 2, "must be from 1 to 64"),
    ("capture:\n  workers: 18446744073709551617", 2, "whole number"),
    ("capture:\n  workers: -1", 2, "whole number"),
    ("trace:\n  max_records: 1.000", 2, "whole number"),
    ("trace:\n  connection_timeout: 30", 2, "with its unit"),
    ("trace:\n  retained_bytes: 9999999TiB", 2, "from 256 to 1MiB"),
    ("trace:\n  depth: deep", 2, "minimum, medium or maximum"),
    ("trace:\n  interfaces:\n  - iu-cs\n  - iu", 4, "iub or uu"),
    ("trace:\n  all: maybe", 2, "true or false"),
    ("name: [a, b]", 1, "one value"),
    ("capture:\n  workers:2", 2, "space after the colon"),
    ("capture:\n\tworkers: 2", 2, "indented with a tab"),
    ("capture:\n  workers: 2\n\tqueues: 1", 3, "indented with a tab"),
    ("```yaml\nname: a\n```", 1, "Markdown fence"),
    ("\nname: 'open\nstats: x\n", 2, "not valid YAML"),
    ("name: a\n\x07", 2, "not valid YAML"),
    ("name: &a x\nstats: *a", 2, "aliases"),
    ('name: "a\\0b"', 1, "NUL"),
    ("name: a\n---\nname: b", 3, "second YAML document"),
    ("just words", 1, "is this a configuration file?"),
    ("watch: " + "[" * 200000, 1, "plain values"),
], ids=lambda value: str(value)[:24])
def test_a_mistake_is_named_with_its_line(saved, content, line, words):
    log = one_line("-c", saved(content), "--check-config", status=1)
    assert f"probe.yaml:{line}: " in log and words in log


def test_checking_covers_the_file_itself_and_the_watch_list(saved, tmp_path):
    assert "No such file" in one_line("-c", tmp_path / "absent", "--check-config", status=1)
    assert "not a text file" in one_line("-c", saved(pcap([])), "--check-config", status=1)
    assert "larger than" in one_line("-c", "/dev/zero", "--check-config", status=1)
    assert "does not compile" in one_line("-c", saved("watch: ['imsi:/(/']"), "--check-config", status=1)
    assert "has no name" in one_line("-c", saved("transport: {networks: [{vlan: 1}]}"), "--check-config", status=1)


@pytest.mark.parametrize("content, words", [
    ("delivery: {collectors: '127.0.0.1:70000'}", "70000"),
    ("delivery: {collectors: 127.0.0.1, key_file: absent.key}", "absent.key"),
    ("delivery: {feed: '*:7462'}", "key"),
    ("metrics: {listen: '0.0.0.0:9461'}", "token"),
])
def test_checking_covers_the_outputs(saved, content, words):
    assert words in one_line("-c", saved(content), "--check-config", status=1)


def test_options_override_the_file_wherever_they_stand(saved):
    settings = in_force("--workers", 3, "-r", "a", "b", "-c", saved(SAMPLE), "--watch=imsi:1*", "-rc", "--", "-m", 9)
    assert settings["watch"] == ["imsi:1*"] and settings["name"] == "Zürich 1"
    assert [settings["capture"][key] for key in ("workers", "files", "ports", "eal_arguments")] \
        == [3, ["a", "b", "c"], [], ["-m", "9"]]


def test_every_option_in_the_help_is_accepted(saved):
    values = {"N": "2", "METHOD": "auto", "TIME": "1s", "SIZE": "1GiB", "FILE": saved("")}
    options = re.findall(r"^ +(?:-\w, )?(--[\w-]+)(?: ([A-Z:]+))?", run(IUPROBE, "--help").stdout, re.MULTILINE)
    assert len(options) > 25
    for option, value in options:
        run(IUPROBE, "--print-config", option, *([values.get(value, "x")] if value else []))


@pytest.mark.parametrize("options, words", [
    ([], "-r FILE or -i PORT"), (["--wacth", "x"], "did you mean --watch?"), (["-x"], "unknown option -x"),
    (["-r"], "needs a value"), (["--all=yes"], "takes no value"), (["--workers", "two"], "--workers takes"),
    (["iu.pcap"], "goes after -r"), (["-r", "a", "-i", "b"], "either -r or -i"), (["-r", "-", "-"], "only once"),
    (["-r", "a", "--name", "a\nb"], "control character"), (["--check-config"], "-c FILE"),
    (["-r", "a", "--spool", ""], "needs a value"), (["-r", "--all", "a"], "-r needs a value before --all"),
    (["--stats", "-r", "a"], "--stats needs a value before -r"), (["--imsi", "1"], "write --watch imsi:DIGITS"),
    (["--verbose"], "unknown option --verbose; see"), (["--watch", "imsi:001", "01"], "put quotes around"),
    (["-r", "a", "--spool", "b"], "without --collector"), (["-r", "a", "--wait-for-subscriber"], "without --feed"),
    (["-r", "a", "--watch", "msisdn:1"], "not a watch entry"), (["-r", "a", "--feed", "a:b"], "not an endpoint"),
    (["-r", "a", "--collector", "http://localhost"], "not an endpoint"),
    (["-r", "a", "--collector", "localhost", "--key", "b"], "without --collector-key"),
])
def test_wrong_usage_is_one_line_and_status_2(options, words):
    assert words in one_line(*options, status=2)


def test_a_missing_file_no_capture_and_an_unknown_interface_are_one_line_each(tmp_path):
    assert "absent.pcap cannot be opened: No such file" in one_line("-r", tmp_path / "absent.pcap", status=1)
    assert "LICENSE is not a capture" in one_line("-r", ROOT / "LICENSE", status=1)
    assert "is a folder" in one_line("-r", tmp_path, status=1)
    assert "no interface absent0" in one_line("-i", "absent0", status=1)
    assert "read it with -r" in one_line("-i", ROOT / "LICENSE", status=1)


def test_list_ports_says_how_loopback_is_captured():
    assert re.search(r"^lo .* AF_PACKET .*the host uses it", run(IUPROBE, "--list-ports").stdout, re.MULTILINE)


def test_sighup_takes_new_watch_entries_from_the_file_and_survives_a_broken_one(saved, tmp_path):
    traffic = generate(tmp_path)
    with Background(IUPROBE, "-c", saved("watch: []"), "-r", "-", "--json", stdin=subprocess.PIPE) as probe:
        def catches_sighup():
            with open(f"/proc/{probe.process.pid}/status") as status:
                return int(re.search(r"SigCgt:\s*(\w+)", status.read())[1], 16) & 1 << signal.SIGHUP - 1

        wait_for(catches_sighup)
        for content, answer in (("watch: [imsi:00101*]", "watch list"), ("wacth: []", "unknown key 'wacth'")):
            saved(content)
            probe.process.send_signal(signal.SIGHUP)
            probe.wait_for_log(answer)
        probe.process.communicate(traffic.capture.read_bytes())
        probe.wait()
        assert any(record["activation"] == "watch" for record in json_lines(probe.output))
