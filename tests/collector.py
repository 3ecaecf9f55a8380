"""Runs collectors and other programs in the background. Use each in a `with`, which ends it."""
import re
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from programs import IUPROBE, IUTCE, json_lines, run

PATIENCE = 120


def wait_for(condition, what="the condition"):
    """The first true result of condition(). `what` may be a function that describes it."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what() if callable(what) else what}"
        time.sleep(0.02)
    return result


def free_endpoint():
    """Where nothing listens yet."""
    with socket.socket() as trial:
        trial.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{trial.getsockname()[1]}"


class Background:
    """A running program, whose output goes to files so that it never blocks."""

    def __init__(self, *command, **options):
        self.folder = tempfile.TemporaryDirectory()
        self.launch(command, options)

    def launch(self, command, options):
        with open(Path(self.folder.name, "out"), "wb") as output, open(Path(self.folder.name, "log"), "wb") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": log, **options}
            self.process = subprocess.Popen([str(word) for word in command], **options)

    @property
    def output(self):
        return Path(self.folder.name, "out").read_text()

    @property
    def log(self):
        return Path(self.folder.name, "log").read_text(errors="replace")

    def wait_for_log(self, pattern):
        def logged():
            running = self.process.poll() is None
            match = re.search(pattern, self.log)
            assert match or running, f"it ended without logging {pattern!r}:\n{self.log}"
            return match
        return wait_for(logged, lambda: f"{pattern!r} in:\n{self.log}")

    def wait(self, status=0):
        assert self.process.wait(PATIENCE) == status, f"status {self.process.returncode}\n{self.log}"

    def stop(self, status=0):
        self.process.send_signal(signal.SIGTERM)
        self.wait(status)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.folder.cleanup()


class Collector(Background):
    """`iutce serve --store STORE FLAGS...`, listening by the time it is made. `page` is its URL under --http."""

    def __init__(self, store, *flags, listen="127.0.0.1:0", **options):
        self.folder = tempfile.TemporaryDirectory()
        self.store, self.flags, self.endpoint, self.options = store, flags, listen, options
        self.start()

    def start(self):
        """After stop() or kill(), starts it again on the same endpoint."""
        self.launch([IUTCE, "serve", "--store", self.store, "--listen", self.endpoint, *self.flags], self.options)
        try:
            self.endpoint = self.wait_for_log(r"listening on (\S+).*\n")[1]
        except AssertionError:
            self.kill()
            raise
        page = re.search(r"the page is at (\S+)", self.log)
        self.page = page and page[1]

    def collect(self, capture, *flags):
        """Runs a probe on a capture, and returns the records that it printed."""
        return json_lines(run(IUPROBE, "-r", capture, "--collector", self.endpoint, "--json", *flags).stdout)

    def records(self, *filters):
        return json_lines(run(IUTCE, "export", "--store", self.store, "--format", "json", "-o", "-", *filters).stdout)
