"""Pictures a generated call that relocates.  Usage: screenshot.py FILE"""
import sys
import tempfile
from pathlib import Path

from collector import wait_for
from generated import generate
from web_client import chromium, find, serving, texts


def take(folder, picture):
    (folder / "probe.yaml").write_text("name: tap-1\n")
    traffic = generate(folder, "--scenario=relocation", "--connections", 12, "--traced", 100)
    with serving(folder) as collector, chromium(folder, width=1280, height=800) as browser:
        record = next(each for each in reversed(collector.collect(traffic.capture, "-c", folder / "probe.yaml"))
                      if each["end_reason"] == "relocated")
        browser.get(f"{collector.page}#/record/{record['id']}")
        wait_for(lambda: texts(browser, ".inspector h2"))
        browser.execute_script("arguments[0].click()", find(browser, '.step[aria-label^="Relocation Required"]'))
        wait_for(lambda: "RelocationType" in texts(browser, ".inspector .tree .name"))
        browser.execute_script("document.activeElement.blur(); document.querySelector('.ladder').scrollTop = 1e6")
        browser.save_screenshot(picture)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        take(Path(scratch), sys.argv[1])
