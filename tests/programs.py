"""Finds and runs the built programs."""
import json
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
IUPROBE, IUTCE, IUGEN = (BUILD / name for name in ("iuprobe", "iutce", "iugen"))


def run(*command, status=0, **options):
    """Runs a command to its end and checks its exit status, unless status is None."""
    options = {"capture_output": True, "text": True, "timeout": 300, **options}
    done = subprocess.run([str(word) for word in command], **options)
    assert status is None or done.returncode == status, f"{command}: status {done.returncode}\n{done.stderr}"
    return done


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def probe_records(capture, *flags):
    return json_lines(run(IUPROBE, "-r", capture, "--json", *flags).stdout)


def tool(name):
    """The program built from tests/tools/NAME.c."""
    return BUILD / "tests" / f"tools-{name}"
