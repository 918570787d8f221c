"""The whole journey in Chromium, against an installed copy that each test starts on 127.0.0.1."""

import base64
import http.client
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH.")]
ROOT = Path(__file__).parents[2]
PATIENCE = 90_000
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of files) {
        dataTransfer.items.add(new File([Uint8Array.from(atob(content), sign => sign.charCodeAt(0))], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Return the environment in which `python -m calibrate` is a wheel's copy, and not the checkout."""
    target = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target, ROOT], check=True)
    environment = os.environ | {"PYTHONPATH": str(target)}
    where = [sys.executable, "-c", "import calibrate; print(calibrate.__file__)"]
    assert subprocess.check_output(where, env=environment, cwd=target.parent, text=True).startswith(str(target))
    return environment


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def start(installed, tmp_path):
    """Start the program, and return its process and the address that it prints."""
    processes = []

    def started(*arguments):
        command = [sys.executable, "-m", "calibrate", "app", *arguments, "--no-browser", "--folder", "working"]
        processes.append(subprocess.Popen(command, env=installed, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return processes[-1], processes[-1].stdout.readline().split()[-1]

    yield started
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture(scope="module")
def address(installed, tmp_path_factory):
    """Of one program, for the tests that do not end it."""
    command = [sys.executable, "-m", "calibrate", "app", "--no-browser", "--folder", "working"]
    folder = tmp_path_factory.mktemp("shared")
    with subprocess.Popen(command, env=installed, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().split()[-1]
        process.kill()


@pytest.fixture
def bolt_tab(tab, address, text_file, bolts, request):
    """On the Result screen of a study of its own."""
    study = f'title = "{request.node.name[5:25]}"\n[data]\nfile = "bolts.csv"\nid = "id"\nr_e = "F_u"\n'
    study += (
        '[model]\nformula = "0.6 * A_s * f_ub"\n[variables.f_ub]\ncov = 0.04\nunit = "MPa"\n[proposal]\ngamma_M = 3'
    )
    tab.goto(address)
    drop(tab, text_file(study, "bolts.toml"), text_file(bolts.to_csv(index=False), "bolts.csv"))
    tab.wait_for_url("**/result")
    return tab


@pytest.fixture
def tab(browser):
    """No script may fail, break the page's policy, raise an alert, or ask anyone but the program."""
    tab, faults = browser.new_page(viewport={"width": 1024, "height": 768}), []
    tab.set_default_timeout(PATIENCE)
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    tab.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    tab.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(r.url))
    yield tab
    tab.close()
    assert faults == []


def drop(tab, *files):
    expect(tab.locator("#screen")).to_be_visible()
    tab.evaluate(DROP, [(file.name, base64.b64encode(file.read_bytes()).decode()) for file in files])


def type_in(tab, label, text):
    tab.get_by_label(label, exact=True).fill(text)
    tab.get_by_label(label, exact=True).press("Enter")


def field(tab, name):
    return tab.locator(f'[id="{name}"]')


def factors(tab, tests):
    """Wait for the whole result on so many tests, and return the last row of Annex D's table under its headers."""
    row = tab.locator("#first:not(.outdated) tbody tr").last
    expect(row.locator("td").nth(1)).to_have_text(str(tests))
    expect(tab.locator("#rest:not(.outdated) #tables")).to_be_visible()
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return dict(zip(tab.locator("#factors th").all_text_contents(), row.locator("td").all_text_contents(), strict=True))


def download(tab, name, folder):
    with tab.expect_download() as arriving:
        tab.get_by_role("link", name=name, exact=True).click()
    arriving.value.save_as(folder / name)
    return folder / name


def test_from_an_untidy_workbook_to_a_study_that_the_command_repeats(start, tab, installed, workbook, bolts, tmp_path):
    bolts = bolts.assign(id=bolts.id.replace("B5", "<script>alert(5)</script>"))
    header = ["Specimen", "grade", "A_s [mm²]", "f_ub [MPa]", "F u"]
    rows = [["Synthetic bolts"], [], header, *bolts.to_numpy().tolist(), ["Mean", None, None, None, 80.0]]
    file = workbook({"2024": rows[:8], "2025": rows}, name="Prüfung.xlsx")
    original = file.read_bytes()
    tab.goto(start()[1])
    drop(tab, file)
    tab.get_by_role("button", name="2025").click()
    expect(tab.locator(".sheet")).to_contain_text("Row 28 is left out")
    type_in(tab, "Unit of F u", "kNN")
    expect(tab.get_by_role("alert")).to_contain_text("no known unit")
    tab.get_by_role("link", name="Next: the rule").click()
    expect(tab.get_by_label("Unit of F u")).to_be_focused()
    tab.keyboard.press("Escape")
    expect(tab.get_by_label("Unit of F u")).to_have_value("")
    expect(tab.get_by_role("alert")).to_have_count(0)
    type_in(tab, "Unit of F u", "kN")
    tab.get_by_role("link", name="Next: the rule").click()

    field(tab, "data/r_e").select_option("F u")
    expect(field(tab, "data/r_e")).to_contain_text("F u [kN]")
    field(tab, "formula").press_sequentially("0.6 * A_ss")
    expect(tab.locator("#typed-rule + .problem")).to_contain_text('Did you mean "A_s"?')
    tab.reload()
    expect(field(tab, "formula")).to_have_value("0.6 * A_ss")
    field(tab, "formula").fill("0.6 * A_s * ")
    tab.get_by_role("button", name="f_ub [MPa]").click()
    tab.keyboard.press("Enter")
    type_in(tab, "CoV of f_ub", "4")
    expect(tab.get_by_label("CoV of f_ub")).to_have_attribute("aria-invalid", "true")
    type_in(tab, "CoV of f_ub", "0,04")
    tab.get_by_role("link", name="Show the result").click()
    first = factors(tab, 24)

    plot = tab.locator("#leading-plot")
    point = next(p for p in json.loads(plot.get_attribute("data-points")) if "<script>" in next(iter(p["tests"])))
    scale = plot.bounding_box()["width"] / float(plot.get_attribute("viewBox").split()[2])
    place = {"x": point["x"] * scale, "y": point["y"] * scale}
    plot.hover(position=place)
    expect(tab.locator("#tip")).to_contain_text("<script>alert(5)</script>")
    plot.click(position=place)
    tab.keyboard.type("The grip <b>slipped</b>\n")
    shown = factors(tab, 23)
    assert shown["γ_M* before"] == first["γ_M*"]

    tab.get_by_role("link", name="Next: downloads").click()
    assert "The grip &lt;b&gt;slipped" in download(tab, "report.html", tmp_path).read_text(encoding="utf-8")
    assert "Every test" not in download(tab, "report.html", tmp_path).read_text(encoding="utf-8")
    with tab.expect_response("**/report"):
        tab.get_by_label("Add the appendices").check()
    assert "Every test" in download(tab, "report.html", tmp_path).read_text(encoding="utf-8")
    expect(tab.get_by_label("Add the appendices")).to_be_checked()
    assert zipfile.is_zipfile(download(tab, "summary.xlsx", tmp_path))
    archive = download(tab, "Prüfung.zip", tmp_path)
    zipfile.ZipFile(archive).extractall(tmp_path / "unpacked")
    run = [sys.executable, "-m", "calibrate", "run", "unpacked/Prüfung.toml", "--out", "out", "--outputs", "json"]
    subprocess.run(run, env=installed, cwd=tmp_path, check=True)
    results = (tmp_path / "out" / "results.json").read_bytes()
    assert download(tab, "results.json", tmp_path).read_bytes() == results
    group = json.loads(results)["groups"][0]
    labels = {"b": "b", "V_δ": "V_delta", "γ_M": "gamma_M", "γ_M*": "gamma_M_star"}
    assert {label: shown[label] for label in labels} == {label: f"{group[key]:.3f}" for label, key in labels.items()}
    assert file.read_bytes() == original

    drop(tab, archive)
    assert factors(tab, 23)["γ_M*"] == shown["γ_M*"]


def test_a_steel_study_by_profile_names_and_by_keyboard(start, tab, text_file):
    random = np.random.default_rng(5)
    spans = np.tile([3.0, 4.0, 5.0, 6.0], 4)
    beams = {"Beam": [f"S{n}" for n in range(16)], "Section": "IPE 300", "Steel": "S355", "Span [m]": spans}
    beams["M_test [kNm]"] = 550 / spans * random.lognormal(0, 0.05, 16)
    file = text_file(pd.DataFrame(beams).to_csv(index=False), "synthetic.csv")

    def tab_to(name, key="Tab"):
        expect(field(tab, name)).to_be_visible()
        for _ in range(80):
            tab.keyboard.press(key)
            if tab.evaluate("document.activeElement.id") == name:
                return
        raise AssertionError(f"Tab does not reach {name}.")

    # Playwright does not wait until the browser reports file choosers, so it must be asked well before the key.
    with tab.expect_file_chooser() as choosing:
        tab.goto(start()[1])
        expect(tab.locator("#choose")).to_be_focused()
        tab.keyboard.press("Enter")
    choosing.value.set_files(file)
    tab.wait_for_url("**/tests")
    tab_to("next")
    tab.keyboard.press("Enter")
    tab.wait_for_url("**/rule")
    tab_to("rule")
    field(tab, "rule").select_option("name:en1993-ltb")  # a list forgets typed letters after a pause
    expect(tab.get_by_label("Column of profile")).to_have_value("Section")
    expect(tab.get_by_label("Column of L", exact=True)).to_have_value("Span")
    expect(tab.locator("#input-loading + tr")).to_contain_text("needs loading")
    tab_to("input/loading/value")
    tab.keyboard.type("uniform-moment")
    tab.keyboard.press("Enter")
    tab_to("switch/statistics")
    tab.keyboard.press("ArrowDown")
    expect(tab.get_by_label("CoV of f_y", exact=True)).to_have_attribute("placeholder", "0.05")
    tab_to("next", "Shift+Tab")
    tab.keyboard.press("Enter")
    first = factors(tab, 16)
    expect(tab.locator("#notes")).to_contain_text("0.21 (curve a)")

    tab_to("input/alpha/value/letter")
    tab.keyboard.press("c")
    expect(tab.locator("#notes")).to_contain_text("0.49 (curve c)")
    lower_curve = factors(tab, 16)
    assert lower_curve["γ_M* before"] == first["γ_M*"]
    assert float(lower_curve["b"]) > float(first["b"])
    expect(field(tab, "input/alpha/value/letter")).to_be_focused()

    type_in(tab, "Proposed factor", "-3")
    expect(tab.locator("#what-if + .problem")).to_contain_text("greater than 0")
    tab.keyboard.press("Escape")
    expect(field(tab, "proposal")).to_have_value("")
    type_in(tab, "Plateau", "0.4")
    tab_to("proposal")
    tab.keyboard.type("3\n")
    expect(tab.locator("#conclusion .verdict")).to_contain_text("proposed factor 3")
    tab_to("leading-plot")
    for key in ("ArrowRight", "Enter"):
        tab.keyboard.press(key)
    tab.keyboard.type("bent\n")
    factors(tab, 15)


def test_new_tests_arrive_and_a_restart_loses_nothing(start, tab, text_file, bolts):
    text_file(bolts[:18].to_csv(index=False), "bolts.csv")
    text = '# Ours\n[data]\nfile = "bolts.csv"\nid = "id"\nr_e = "F_u"\n[model]\nformula = "0.6 * A_s * f_ub"\n'
    study = text_file(text, "bolts.toml")
    process, address = start("bolts.toml")
    tab.goto(address)
    first = factors(tab, 18)
    drop(tab, text_file(bolts[18:21].to_csv(index=False), "more.csv"))
    tab.get_by_role("button", name="Only further tests").click()
    more = factors(tab, 21)
    assert more["γ_M before"] == first["γ_M"]
    expect(tab.locator("#changes")).to_contain_text("Added: 3 tests (B18, B19, B20).")
    newer = text_file(bolts[18:].to_csv(index=False), "more (1).csv")
    drop(tab, newer)
    tab.get_by_role("button", name="Only further tests").click()
    expect(tab.locator("#repeats")).to_contain_text("3 rows seem to repeat a test")
    tab.get_by_role("button", name="Different tests: count them all").click()
    factors(tab, 27)
    tab.get_by_role("button", name="The same tests: count each once").click()
    factors(tab, 24)
    for tests in (27, 24, 21):
        tab.get_by_role("button", name="Undo").click()
        factors(tab, tests)
    drop(tab, newer)
    tab.get_by_role("button", name="A newer version of more.csv").click()
    last = factors(tab, 24)

    process.kill()
    process.wait()
    type_in(tab, "Proposed factor", "1.25")
    expect(tab.get_by_role("alert").first).to_contain_text("go on in the new tab")
    process, address = start("bolts.toml")
    tab.goto(address)
    assert factors(tab, 24) == last
    expect(tab.locator("#copy")).to_contain_text("with your changes")
    assert study.read_text() == text

    drop(tab, newer)
    tab.get_by_role("button", name="The tests of a new study").click()
    expect(tab.locator("main")).to_contain_text("Rows read as tests: 6.")

    second, same_address = start("bolts.toml")
    assert (same_address, second.wait()) == (address, 0)
    tab.get_by_role("button", name="Quit").click()
    expect(tab.locator("main")).to_contain_text("has ended")
    assert process.wait() == 0


def test_long_work_is_stopped_and_only_the_last_answer_stays(start, tab):
    tab.goto(start()[1])
    tab.locator("#example-pfrp-ltb").click()
    tab.get_by_role("button", name="Stop").click()
    expect(tab.locator("#progress")).to_contain_text("Stopped")
    tab.get_by_role("link", name="Calculate again").click()
    expect(tab.locator("#notes")).to_contain_text("0.34 (curve b)")
    for letter in ("a", "d", "c"):
        field(tab, "input/alpha/value/letter").select_option(letter)
    expect(tab.locator("#first:not(.outdated) #notes")).to_contain_text("0.49 (curve c)")
    expect(tab.locator("#rest:not(.outdated) #figures")).to_be_visible()
    expect(tab.locator("#progress")).to_be_empty()
    expect(tab.locator("#notes")).to_contain_text("0.49 (curve c)")
    expect(field(tab, "input/alpha/value")).to_have_value("0.49")


def go_to(tab, step):
    tab.get_by_role("navigation").get_by_role("link", name=step).click()
    tab.wait_for_url(f"**/{step.lower()}")


def test_no_stale_number_looks_current(bolt_tab, browser):
    tab, other = bolt_tab, browser.new_page()
    expect(tab.locator("#conclusion .verdict")).to_contain_text("factor 3 holds")
    type_in(tab, "Proposed factor", "-1")
    expect(tab.locator("#conclusion")).to_have_css("opacity", "0.4")
    expect(tab.locator("#unsaved")).to_be_visible()
    tab.keyboard.press("Escape")
    expect(tab.locator("#conclusion")).to_have_css("opacity", "1")

    other.goto(tab.url)
    type_in(other, "Proposed factor", "0.5")
    expect(tab.locator("#conclusion .verdict")).to_contain_text("factor 0.5 is too low")

    tab.route("**/version", lambda route: None)  # so that the click comes before the screen hears of the change
    go_to(tab, "Downloads")
    with other.expect_response("**/changes"):
        type_in(other, "Proposed factor", "2")
    other.close()
    tab.get_by_role("link", name=".zip").first.click()
    expect(tab.get_by_role("alert")).to_contain_text("Nothing was downloaded")


def test_typed_work_is_kept(bolt_tab):
    tab = bolt_tab
    expect(tab.locator("#all-tests option")).to_have_count(24)
    tab.get_by_role("button", name="Leave out a test").click()
    tab.keyboard.type("b3")
    type_in(tab, "Reason, which the report prints", "slipped")
    expect(tab.locator("#leave-out .problem")).to_contain_text('Did you mean "B3"?')
    type_in(tab, "Test", "B3")
    expect(tab.get_by_label("Why B3 is left out")).to_have_value("slipped")

    go_to(tab, "Rule")
    type_in(tab, "standard deviation of f_ub", "30 MPa")
    expect(tab.get_by_role("alert")).to_contain_text("Keep one")
    type_in(tab, "CoV of f_ub", "")
    expect(tab.locator("[data-typed]")).to_have_count(0)
    for key in ("x", "Backspace", "Enter"):
        field(tab, "data/r_e/formula").press(key)
    tab.reload()
    expect(tab.get_by_label("standard deviation of f_ub")).to_have_value("30 MPa")
    expect(field(tab, "data/r_e")).to_have_value("F_u")
    tab.get_by_label("Clear the scatter of f_ub").dblclick(delay=150)
    expect(tab.get_by_label("standard deviation of f_ub")).to_have_value("")
    expect(tab.get_by_label("Unit of f_ub", exact=True)).to_have_value("MPa")


def test_a_fault_shows_at_once_at_its_field(bolt_tab):
    tab = bolt_tab
    go_to(tab, "Rule")
    field(tab, "unit").press_sequentially("kN")
    expect(tab.locator("#preview")).to_contain_text("check the units")
    tab.keyboard.press("Escape")
    expect(tab.locator("#preview")).not_to_contain_text("check the units")
    type_in(tab, "Only rows where", "A_s > 9000")
    expect(field(tab, "data/where")).to_have_attribute("aria-invalid", "true")
    type_in(tab, "Only rows where", "")
    tab.locator("#settings summary", has_text="Tests").first.click()
    type_in(tab, "Laboratory", "lab")
    expect(tab.get_by_label("Laboratory", exact=True)).to_have_attribute("aria-invalid", "true")


def test_what_matters_is_in_view(bolt_tab, text_file):
    tab = bolt_tab
    drop(tab, text_file("id,Area [mm²],f_ub [MPa],F_u [kN]\nC1,157,800,80\nC2,157,820,85\n", "more.csv"))
    tab.get_by_role("button", name="Only further tests").click()
    expect(tab.get_by_role("alert")).to_contain_text("has no column A_s")
    expect(tab.locator("#source-1 .left-out")).to_have_count(2)
    tab.get_by_label("Which column of the first file is Area").select_option("A_s")
    expect(tab.locator("#source-1 .left-out")).to_have_count(0)


def test_studies_can_be_told_apart(tab, address):
    tab.goto(address)
    tab.locator("#example-pfrp-ltb").dblclick()
    tab.wait_for_url("**/result")
    tab.get_by_role("link", name="Studies").click()
    expect(tab.locator("[id^=study-pfrp-ltb]")).to_have_count(1)
    tab.locator("#study-pfrp-ltb summary").click()
    field(tab, "title-pfrp-ltb").fill("For the meeting")
    tab.keyboard.press("Enter")
    expect(tab.locator("#study-pfrp-ltb a")).to_have_text("For the meeting")


def test_late_rows_and_a_lost_program(tab, address, text_file):
    tab.goto(address)
    drop(tab, text_file("id,r_e\n" + "".join(f"T{number},{number + 1}\n" for number in range(2010)), "many.csv"))
    for link in ("Show more", "Show later rows"):
        tab.locator(".note").get_by_text(link).click()
    expect(tab.locator(".sheet")).to_contain_text("T2009")
    tab.route("**/version", lambda route: route.abort())
    expect(tab.get_by_role("alert")).to_contain_text("go on in the new tab")
    tab.unroute("**/version")
    expect(tab.get_by_role("alert")).to_have_count(0)


def test_virtual_tests_show_their_progress_and_stop(tab, address):
    tab.goto(address)
    tab.locator("#plan-steel-virtual-tests").click()
    tab.get_by_role("button", name="Start").click()
    expect(tab.locator("#progress")).to_contain_text("of 2,880 cases finished")
    tab.get_by_role("button", name="Stop").click()
    expect(tab.get_by_role("button", name="Go on")).to_be_visible()


def test_bad_files_and_the_guards(address, tab, text_file, tmp_path):
    tab.goto(address)
    outside = text_file("r_e,r_t\n1,1\n", "secret.csv")
    study = f"[data]\nfile = '{outside}'\nr_e = 'r_e'\n[model]\n"
    for file, words in (
        (text_file(b"PK\x03\x04 cut off", "cut.xlsx"), "cut.xlsx is damaged"),
        (text_file(study + "column = 'r_t'", "outside.toml"), "did not come with it"),
        (text_file(study + "python = 'rule.py:r_t'", "python.toml"), "never runs"),
    ):
        drop(tab, file)
        expect(tab.get_by_role("alert")).to_contain_text(words)
    with (tmp_path / "large.csv").open("wb") as large:
        large.truncate(251_000_000)
    tab.locator("#chooser").set_input_files(tmp_path / "large.csv")
    expect(tab.get_by_role("alert")).to_contain_text("limit of 250 MB")
    assert (
        tab.evaluate("address => fetch(address).then(answer => answer.status)", f"{address}static/..%2fsite.py") == 404
    )

    parts = urlsplit(address)

    def status(method, path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", parts.port, timeout=60)
        connection.request(method, path, headers={name.replace("_", "-"): text for name, text in headers.items()})
        with connection.getresponse() as answer:
            connection.close()
            return answer.status

    assert status("GET", parts.path) == 200
    assert status("GET", parts.path, Host=f"example.test:{parts.port}") == 403
    assert status("POST", f"{parts.path}quit", Origin="http://example.test") == 403
    assert status("POST", f"{parts.path}studies", Content_Length="300000000") == 413
    assert tab.goto(f"http://{parts.netloc}/").status == 403
