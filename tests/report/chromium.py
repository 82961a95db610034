"""Finds and starts the system's Chromium. Run as a script, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
ADVICE = "Install Chromium or Chrome and put it on PATH, or set CHROMIUM to its program."
_OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
)


def find():
    names = [os.environ["CHROMIUM"]] if os.getenv("CHROMIUM") else NAMES
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    if not (program := find()):
        raise FileNotFoundError(f"There is no browser. {ADVICE}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


def install():
    if os.getenv("CHROMIUM"):
        sys.exit(f"CHROMIUM is {os.environ['CHROMIUM']}, which is not a program.")
    if not shutil.which("apt-get"):
        sys.exit(f"There is no browser, and no apt-get to install one. {ADVICE}")
    if os.geteuid():
        sys.exit(f"There is no browser, and `apt-get install chromium` needs root. {ADVICE}")
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    packages = ("--no-install-recommends", "chromium", "fonts-liberation")
    for words in (("update", "-qq"), ("install", "-y", "-qq", *packages)):
        if subprocess.run(["apt-get", *words], env=environment).returncode:
            sys.exit(f"`apt-get {words[0]}` failed. {ADVICE}")


if __name__ == "__main__" and not find():
    install()
