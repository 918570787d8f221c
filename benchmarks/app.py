"""The local page on the flagship study, in Chromium: from a changed α_LT to the frame that shows what follows."""

import shutil
import statistics
import subprocess
import sys
import tempfile

from playwright.sync_api import sync_playwright

ALPHAS = ("0.41", "0.46", "0.51", "0.56", "0.61", "0.66", "0.71")
PATIENCE = 300_000
SECONDS_AFTER_A_CHANGE = """async ([alpha, patience]) => {
    const field = document.getElementById("input/alpha/value");
    const start = performance.now();
    const until = async isShown => {
        while (!isShown()) {
            if (performance.now() - start > patience) throw new Error(`The page never showed ${isShown}`);
            await new Promise(requestAnimationFrame);
        }
        return (performance.now() - start) / 1000;
    };
    const fresh = selector => document.querySelector(`#first:not(.outdated) ${selector}`);
    field.value = alpha;
    for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, { bubbles: true }));
    return [
        await until(() => fresh("#notes")?.textContent.includes(`= ${alpha},`) && fresh("img").complete),
        await until(() => document.querySelector("#conclusion li")),
        await until(() => document.querySelector("#tables")),
    ];
}"""


def seconds_in_the_browser(address):
    """Return the medians. Each change interrupts the drawing of the last one's figures, as it would in a meeting."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        tab.set_default_timeout(PATIENCE)
        tab.goto(address)
        tab.locator("#example-pfrp-ltb").click()
        tab.locator("#figures").wait_for()
        times = [tab.evaluate(SECONDS_AFTER_A_CHANGE, [alpha, PATIENCE]) for alpha in ALPHAS]
        tab.locator("#quit").click()
        tab.get_by_text("has ended").wait_for()
    return [statistics.median(column) for column in zip(*times, strict=True)]


def measure():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "calibrate", "app", "--no-browser", "--folder", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
            try:
                factors, conclusion, evidence = seconds_in_the_browser(program.stdout.readline().split()[-1])
                program.wait()
            finally:
                program.kill()
    return [
        ("The page, from a changed α_LT to Annex D's factors and the curve, in seconds", "", factors, ""),
        ("The same, to the conclusion", "", conclusion, "At most 0.5"),
        ("The same, to the evidence", "", evidence, ""),
    ]
