"""The main journey in Firefox, which Playwright can drive only in a build of its own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FIREFOX, DRIVER = shutil.which("firefox") or shutil.which("firefox-esr"), shutil.which("geckodriver")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (FIREFOX and DRIVER), reason="It needs Firefox and geckodriver."),
]
PATIENCE = 90


@pytest.fixture
def firefox(tmp_path):
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.add_argument("-headless")
    options.binary_location = FIREFOX
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path / "downloads"))
    command = [sys.executable, "-m", "calibrate", "app", "--no-browser", "--folder", tmp_path / "working"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as program:
        try:
            with webdriver.Firefox(options, webdriver.FirefoxService(DRIVER)) as browser:
                browser.get(program.stdout.readline().split()[-1])
                yield browser
        finally:
            program.kill()


def test_from_a_spreadsheet_to_the_downloads(firefox, text_file, bolts, tmp_path):
    from selenium.common import StaleElementReferenceException
    from selenium.webdriver import Keys
    from selenium.webdriver.support.ui import WebDriverWait

    until = WebDriverWait(firefox, PATIENCE, 0.1, [StaleElementReferenceException]).until

    def shown(selector, words=""):
        def found(_):
            elements = firefox.find_elements("css selector", selector)
            return next((each for each in elements if each.is_displayed() and words in each.text), None)

        return until(found, f"{selector} with {words!r} is not shown.")

    shown("#choose")
    firefox.find_element("id", "chooser").send_keys(str(text_file(bolts.to_csv(index=False), "bolts.csv")))
    shown("main.tests", "Rows read as tests: 24.")
    shown("#next").click()
    shown('[id="data/r_e"]').find_element("css selector", '[value="F_u"]').click()
    shown("#formula").send_keys("0.6 * A_s * f_ub", Keys.ENTER)
    shown("#preview", "Test B0")
    shown('[aria-label="CoV of f_ub"]').send_keys("0,04", Keys.ENTER)
    shown("#next").click()
    shown("#conclusion .verdict", "The rule needs")

    shown("#leave-out-by-id").click()
    shown("#test-to-leave-out").send_keys("B3")
    shown("[name=reason]").send_keys("slipped", Keys.ENTER)
    shown("#first:not(.outdated) #basis", "23 tests used, 1 left out")
    shown("#rest:not(.outdated) #tables")
    cells = [cell.text for cell in firefox.find_elements("css selector", "#factors td")]
    shown("#next").click()
    shown("#downloads a", "results.json").click()

    file = tmp_path / "downloads" / "results.json"
    until(lambda _: file.exists() and file.stat().st_size and not any(file.parent.glob("*.part")))
    results = json.loads(file.read_bytes())
    assert results["settings"]["variables"]["f_ub"]["cov"] == 0.04
    assert cells[1:4] == ["23", *(f"{results['groups'][0][key]:.3f}" for key in ("b", "V_delta"))]
