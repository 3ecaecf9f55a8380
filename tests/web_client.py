"""Asks the programs' HTTP servers, and starts a browser for the page."""
import http.client
import json
import os
import shutil
import ssl
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from collector import PATIENCE, Collector

TOKEN = "a-token-only-for-tests"


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def ask(base, path, method="GET", headers=None, body=None, trust=None, **arguments):
    """One request to 127.0.0.1. `trust` is the certificate of an https server."""
    address = urlsplit(base)
    if address.scheme == "https":
        connection = http.client.HTTPSConnection("127.0.0.1", address.port, timeout=PATIENCE,
                                                 context=ssl.create_default_context(cafile=trust))
    else:
        connection = http.client.HTTPConnection("127.0.0.1", address.port, timeout=PATIENCE)
    try:
        connection.request(method, path + (f"?{urlencode(arguments)}" if arguments else ""), body, headers or {})
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())
    finally:
        connection.close()


def api(collector, path, **arguments):
    reply = ask(collector.page, f"/api/v1/{path}", **arguments)
    assert reply.status == 200, reply.body
    return reply.json


def serving(folder, *flags):
    return Collector(folder / "store", "--http", "127.0.0.1:0", *flags)


def token_file(folder):
    path = folder / "token"
    path.touch(0o600)
    path.write_text(TOKEN + "\n")
    return path


@contextmanager
def chromium(folder, width=1366, height=768, scale=1):
    """Headless, with a new profile; downloads go to folder/downloads."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={folder / 'profile'}"):
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root with it
    options.add_experimental_option("prefs", {"download.default_directory": str(folder / "downloads"),
                                              "profile.default_content_setting_values.automatic_downloads": 1})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    try:
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False})
        yield browser
    finally:
        browser.quit()


def texts(browser, selector):
    """Read in one step, since the page may replace elements at any time."""
    return browser.execute_script("return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)",
                                  selector)


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)
