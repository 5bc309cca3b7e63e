"""Opens the live page of the debug binary in the system's Chromium."""

import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))


@pytest.fixture(scope="session")
def browser():
    found = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not found:
        pytest.skip("there is no Chromium on PATH")
    expect.set_options(timeout=10_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def explore(browser, tmp_path):
    """Opens a built-in model or a text. The page must raise no error, and ask no other server."""
    faults = []
    with ExitStack() as stack:

        def opened(model, *options, width=1400):
            if "=" in model:
                (tmp_path / "mine.epi").write_text(model, encoding="utf-8")
                model = tmp_path / "mine.epi"
            command = [TARGET / "debug/epidtm", "explore", model, *options]
            server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
            stack.callback(server.kill)
            address = server.stdout.readline().strip()
            page = stack.enter_context(browser.new_page(viewport={"width": width, "height": 900}))
            page.on("pageerror", lambda error: faults.append(error))
            page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
            page.on("request", lambda asked: address not in asked.url and faults.append(asked.url))
            page.goto(address)
            expect(page.locator(".curves path").first).to_be_attached()
            page.server = server
            return page

        yield opened
    assert not faults
