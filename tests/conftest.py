"""What all tests share, and the closing line of the run."""
import pytest

from flows import Tap


@pytest.fixture
def tap(tmp_path):
    return Tap(tmp_path)


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter:
        count = {kind: len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error")}
        print(f"{count['passed']} passed, {count['failed'] + count['error']} failed")
