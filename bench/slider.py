"""Times the live page in Chromium: from a slider's move to the frame that shows the new curves."""

import shutil
import subprocess
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import Page, sync_playwright

MODELS = sorted(path.stem for path in (Path(__file__).parent.parent / "models").glob("*.epi"))
MOVES = 40
AIM_MS = 50
# A task that an animation frame queues runs once that frame is painted.
MOVE = """(stops) => new Promise((done) => {
    const slider = document.querySelector("#sliders [type=range]");
    const began = performance.now();
    const observer = new MutationObserver(() => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
    });
    observer.observe(document.querySelector("#plot svg"), { childList: true });
    slider.valueAsNumber += stops;
    slider.dispatchEvent(new Event("input"));
})"""


def moves(page: Page) -> list[float]:
    """Each follows the last at once, as in a drag, so the analysis is still at work."""
    page.wait_for_selector("#findings > *")
    return [page.evaluate(MOVE, -1 if move < MOVES / 2 else 1) for move in range(MOVES)]


def sliders(binary: str) -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        print("Sliders: not timed, since there is no Chromium on PATH\n")
        return
    print(f"Sliders: milliseconds from a move to its frame. The aim is {AIM_MS}")
    print(f"{'model':>22}{'median':>11}{'95%':>11}{'worst':>11}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
        for model in MODELS:
            command = [binary, "explore", model]
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
                try:
                    assert server.stdout
                    with browser.new_page(viewport={"width": 1400, "height": 900}) as page:
                        page.goto(server.stdout.readline().strip())
                        times = moves(page)
                finally:
                    server.kill()
            high = quantiles(times, n=20, method="inclusive")[-1]
            print(f"{model:>22}{median(times):>11.1f}{high:>11.1f}{max(times):>11.1f}", flush=True)
    print()
