import json
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import time
import zipfile
from pathlib import Path, PureWindowsPath
from unittest.mock import Mock

import numpy as np
import openpyxl
import pandas as pd
import pytest
import tomlkit

from calibrate.beam import run_beam
from calibrate.beam.analyses.elastic import analyse_elastic
from calibrate.beam.analyses.failure import Failure
from calibrate.curves.families import general
from calibrate.errors import InputError
from calibrate.simulate import WORKBOOK, engines, simulate, simulation_text, workers, write_simulation
from calibrate.simulate.store import FINISHED, finished_cases
from calibrate.study.examples import example_files

PLAN = """title = "=A plan"
[plan]
profiles = ["IPE 300", "thin"]
grades = "S235"
loadings = "uniform-load"
heights = "top"
slenderness = [0.7, 1.0, 1.3]
samples = 2
[profiles.thin]
section = { shape = "I", h = 600, b = 300, t_w = 8, t_f = 8 }
"""
SMALL = """[plan]
profiles = "IPE 200"
grades = "S235"
loadings = "column-z"
slenderness = [0.6, 1.0, 1.4, 1.8]
"""
FRP = """[plan]
engine = "shells"
profiles = "I"
loadings = "midspan-point"
slenderness = [0.4, 0.5, 0.6, 0.8, 1.0, 1.2]
[profiles.I]
sigma_loc = "134 MPa"
section = { shape = "I", h = 120, b = 60, t_w = 6, t_f = 6 }
material = { E = 30700, G = 4200 }
second_order = { bow = "L/1000", limit_stress = 250 }
"""
LOCAL = {
    "host": "127.0.0.1",
    "protocol": "tcp",
    "scheduler_port": 0,
    "dashboard_address": "127.0.0.1:0",
    "processes": False,
}


def sheet(folder, name="Simulated tests"):
    return pd.read_excel(folder / WORKBOOK, name, header=2, engine="openpyxl")


def ultimates(simulation):
    return [result.values["ultimate"] for _, result in simulation.succeeded]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "plan.toml").write_text(PLAN, encoding="utf-8")
    simulation = simulate(folder / "plan.toml", folder, workers=1)
    write_simulation(simulation, folder, folder / "plan.toml")
    return simulation, folder


@pytest.fixture
def small(text_file, monkeypatch):
    monkeypatch.setitem(engines.CASES_AT_ONCE, "beams", 2)
    return text_file(SMALL, "plan.toml")


def test_a_row_gives_its_result_again_as_a_beam_file(done):
    row = sheet(done[1]).rename(columns=lambda header: header.split(" [")[0]).iloc[3]
    found = run_beam(
        {
            "length": row["L"],
            "section": {"shape": "I", **row[["h", "b", "t_w", "t_f", "r"]]},
            "material": {"E": row["E"], "G": row["E"] * 81 / 210},
            "supports": [{"x": 0}, {"x": "L"}],
            "loads": [{"distributed": 7, "height": row["z_g"]}],
            "ultimate": dict(row[["f_y", "bow"]]),
        }
    ).to_dict()
    M_u, M_pl, M_cr = found["ultimate"]["M_u"] / 1e6, found["ultimate"]["M_pl"] / 1e6, found["M_cr"] / 1e6
    assert row["id"] == "IPE 300/S235/uniform-load/top/λ 1.0/sample 2"
    assert list(row[["M_u", "M_R_sim", "M_cr_sim"]]) == pytest.approx([M_u, M_pl, M_cr], rel=1e-4)
    assert list(row[["chi_sim", "slenderness_sim"]]) == pytest.approx([M_u / M_pl, (M_pl / M_cr) ** 0.5], rel=1e-4)
    largest = found["ultimate"]["largest"]
    assert list(row[["twist_sim", "deflection_sim"]]) == pytest.approx(
        [np.degrees(largest["twist"]), np.hypot(largest["vertical"], largest["lateral"])], rel=1e-2
    )
    assert list(row[["z_g", "h_nom", "planned_slenderness"]]) == pytest.approx([row["h"] / 2, 300, 1])


def test_every_sheet_and_row_says_simulated_and_text_stays_text(done):
    book = openpyxl.load_workbook(done[1] / WORKBOOK)
    assert [page["A1"].value.split(":")[0] for page in book] == ["SIMULATED"] * 3
    assert set(sheet(done[1])["origin"]) == {"simulated with beam elements"}
    assert (book["About"]["A4"].value, book["About"]["A4"].data_type) == ("=A plan", "s")
    assert sheet(done[1], "Statistics").iloc[0].tolist() == ["S235", "f_y", 1.25, 0.055, "Annex E"]


def test_the_console_counts_the_cases_and_gives_each_failure_its_reason(done):
    text, found = simulation_text(done[0]), sheet(done[1])
    failed = found[found["M_u [kN·m]"].isna()]
    chi = found["chi_sim"][found["planned_slenderness"] == 1.3]
    assert "12 cases: 6 with a result, 6 failed." in text
    assert ["1.3", "2", "2", "0", f"{chi.min():.3f}", f"{chi.max():.3f}"] in [
        line.split() for line in text.splitlines()
    ]
    assert "The flange would buckle locally: its c/t is 18.2" in text
    assert "thin/S235/uniform-load/top/λ 0.7/sample 1" in text
    assert failed["failure"].str.contains("buckle locally").tolist() == [True] * 6
    assert failed["h_nom [mm]"].tolist() == [600] * 6
    assert failed[["L [mm]", "slenderness_sim"]].notna().all(axis=None)


def test_the_study_fits_both_editions_and_leaves_the_simulation_whole(done, cli):
    folder = done[1]
    results = cli("run", folder / "study.toml", "--json", "--outputs", "json", "--out", folder).json
    assert results["settings"]["data"]["simulated"] is True
    assert [model["edition"] for model in results["settings"]["models"]] == ["2005", "2022"]
    assert ["buckle locally" in test["reason"] for test in results["excluded"]] == [True] * 6
    assert (results["conclusion"]["cases"]["total"], results["conclusion"]["cases"]["failed"]) == (12, 6)
    assert "missing-values" not in [warning["code"] for warning in results["warnings"]]
    fitted = {model["model"]: model["alpha"] for model in results["ranking"]}
    # From curve a0 to beyond curve c.
    assert fitted == {f"EN 1993-1-1:{year}": pytest.approx(0.35, abs=0.25) for year in (2005, 2022)}
    again = cli("simulate", folder / "plan.toml", "--out", folder)
    assert (again.status, again.err) == (0, "")
    assert (folder / "results.json").exists()


def test_an_interrupted_run_loses_nothing_and_goes_on(small, tmp_path):
    def interrupt(finished, total):
        if finished:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(small, tmp_path, workers=1, progress=interrupt)
    with (tmp_path / FINISHED).open("a") as file:
        file.write('\n{"simulated": true, "key": "cut sh')
    counts = []
    resumed = simulate(small, tmp_path, workers=1, progress=lambda *count: counts.append(count))
    assert (resumed.resumed, counts) == (2, [(2, 4), (4, 4)])
    assert ultimates(resumed) == pytest.approx(ultimates(simulate(small, tmp_path / "whole", workers=1)), rel=1e-9)
    assert simulate(small, tmp_path, workers=1).resumed == 4


def test_a_changed_plan_keeps_only_the_cases_that_are_the_same(small, tmp_path):
    first = simulate(small, tmp_path, workers=1)
    small.write_text(SMALL.replace("0.6, ", "0.5, "))
    assert simulate(small, tmp_path, workers=1).resumed == 3
    small.write_text(f'{SMALL}[beam.ultimate]\nbow = "L/200"')
    crooked = simulate(small, tmp_path, workers=1)
    assert crooked.resumed == 0
    assert all(new < 0.95 * old for new, old in zip(ultimates(crooked), ultimates(first), strict=True))


def test_the_command_for_columns_writes_a_study_that_runs(small, cli):
    outcome = cli("simulate", small, "--workers", 1)
    assert "4 of 4 cases finished" in outcome.err
    assert "Next: calibrate run" in outcome.out
    # Curve b gives 0.597 at λ = 1, and an IPE 200 has A = 28.5 cm².
    assert sheet(Path("outputs/plan"))["N_u [kN]"][1] == pytest.approx(0.597 * 2850 * 0.235, rel=0.06)
    assert cli("run", "outputs/plan/study.toml", "--outputs", "json").status == 0


@pytest.mark.slow
def test_beam_columns_go_to_their_rule_and_the_plan_s_keys_to_the_study(text_file, cli):
    plan = SMALL.replace("column-z", "uniform-load").replace("0.6, 1.0, 1.4, 1.8", "0.8, 1.1")
    plan += "axial_ratios = [0.5, 2]\n[study]\ndata.group_by = []\nproposal.gamma_M = 1.1"
    cli("simulate", text_file(plan, "plan.toml"), "--workers", 1)
    table = sheet(Path("outputs/plan"))
    # IPE 200 as the tables have it: A 28.5 cm², W_pl 221 cm³.
    assert list(table["e [mm]"] * table["axial_ratio"]) == pytest.approx([221e3 / 2850] * 4, rel=0.005)
    assert "warnings" not in table
    results = cli("run", "outputs/plan/study.toml", "--json", "--outputs", "json").json
    assert {model["name"] for model in results["settings"]["models"]} == {"en1993-beam-column"}
    assert results["conclusion"]["proposed"] == 1.1
    (group,) = results["groups"]
    assert [test["r_e"] for test in group["tests"]] == pytest.approx(list(table["N_u [kN]"]))
    assert [test["r_t"] for test in group["tests"]] == pytest.approx(list(table["N_u [kN]"]), rel=0.15)


@pytest.mark.slow
def test_a_part_of_the_example_steel_curves_gives_the_committee_s_table(text_file, cli):
    plan = tomlkit.parse(example_files("steel-curves")["plan.toml"])
    profiles = ["IPE 200", "IPE 600", "I 400×200", "I 600×200"]
    plan["plan"].update(profiles=profiles, grades="S355", loadings="uniform-moment")
    cli("simulate", text_file(tomlkit.dumps(plan), "plan.toml"), "--workers", 1)
    assert cli("run", "outputs/plan/study.toml", "--outputs", "tables", "--out", "run").status == 0
    table = pd.read_csv("run/tables/curves-compared.csv", dtype=str)
    of_2005 = table[table["Model"] == "EN 1993-1-1:2005"].set_index("Group")
    assert of_2005["Stated α_LT"].to_dict() == {
        "curve a": "0.21",
        "curve b": "0.34",
        "curve c": "0.49",
        "curve d": "0.76",
    }
    assert (table["α_LT for 1.0"].astype(float) > table["α_LT for 1.1"].astype(float)).all()


def test_a_loading_of_ones_own_writes_a_study_that_runs(text_file, cli):
    own = '[loadings.tip]\nsupports = { x = 0, fix = ["in_plane_rotation", "lateral_rotation", "warping"] }\n'
    plan = text_file(
        f'{SMALL.replace("column-z", "tip").replace("1.8", "0.8")}{own}loads = {{ x = "L", force = 1 }}', "p.toml"
    )
    assert cli("simulate", plan, "--workers", 1).status == 0
    assert cli("run", "outputs/p/study.toml", "--outputs", "json").status == 0


def test_a_plan_for_frp_writes_a_study_that_finds_the_curve_of_its_engine(text_file, cli, monkeypatch):
    def on_curve_c(file, program, folder):
        (folder / "shell.inp").write_text("*NODE")
        buckling = analyse_elastic(file).buckling
        M_R = 134 * (60 * 120**3 - 54 * 108**3) / 12 / 60
        chi = float(general(np.sqrt(M_R / buckling.M_cr), alpha=0.49, plateau=0.3))
        return Failure("peak", {"load_factor": chi * M_R / buckling.M_max, "twist": 0.1, "deflection": 5.0})

    monkeypatch.setattr(engines, "shell_failure", on_curve_c)
    monkeypatch.setenv("CALIBRATE_CCX", sys.executable)
    assert cli("simulate", text_file(FRP, "frp.toml"), "--workers", 1).status == 0
    deck = sheet(Path("outputs/frp"))["decks"][0]
    assert zipfile.ZipFile(Path("outputs/frp", deck)).read("shell.inp") == b"*NODE"
    result = cli("run", "outputs/frp/study.toml", "--json", "--outputs", "json").json
    assert "unused-input" not in [warning["code"] for warning in result["warnings"]]
    (group,) = result["groups"]
    (fit,) = group["fits"]
    assert (fit["alpha"], fit["plateau"]) == pytest.approx((0.49, 0.3), abs=0.01)


def test_without_any_result_there_is_no_study_and_failures_can_be_tried_again(text_file, cli):
    plan = text_file(SMALL.replace("IPE 200", "IPE 600"), "plan.toml")
    assert "No case has a result" in cli("simulate", plan).refusal
    assert not Path("outputs/plan/study.toml").exists()
    assert "4 of them were kept" in cli("simulate", plan).out
    assert "were kept" not in cli("simulate", plan, "--retry-failed").out


def test_results_that_no_structure_could_use_are_flagged_and_a_limit_ends_them_sooner(text_file, cli):
    plan = SMALL.replace("column-z", "uniform-moment").replace("0.6, 1.0, 1.4, 1.8", "1.0, 2.3, 4.0")
    text = cli("simulate", text_file(plan, "free.toml"), "--workers", 1).out
    free = sheet(Path("outputs/free"))
    assert free["flag"].fillna("").tolist() == ["", "large-deformation, post-critical", ""]
    assert free["failure"].notna().tolist() == [False, False, True]
    counts = [line.split()[:4] for line in text.splitlines()]
    assert ["2.3", "1", "0", "1"] in counts and ["4", "0", "1", "0"] in counts
    assert "No structure could use that load" in " ".join(text.split())

    cli("simulate", text_file(f"{plan}[beam.ultimate]\nlimit_twist = 10", "held.toml"), "--workers", 1)
    held = sheet(Path("outputs/held"))
    assert held["ended_by"].tolist() == ["peak", "limit-twist", "limit-twist"]
    assert held["twist_sim [°]"][1:].tolist() == pytest.approx([10, 10])
    assert held["M_u [kN·m]"][0] == free["M_u [kN·m]"][0]
    assert "failure" not in held


@pytest.mark.skipif(os.name == "nt", reason="a script stands for CalculiX")
def test_a_failure_of_calculix_itself_is_quoted_and_not_kept(text_file, cli, tmp_path):
    program = text_file("#!/bin/sh\necho out of memory; exit 9", "ccx")
    program.chmod(0o755)
    plan = text_file(FRP.replace("G = 4200", "G = 4200, E_T = 10800, nu_LT = 0.23"), "frp.toml")
    for _ in range(2):
        text = " ".join(cli("simulate", plan, "--ccx", program, "--workers", 1).out.split())
        assert 'status 9, after "out of memory"' in text
        assert "CalculiX itself failed in 6 cases" in text
        assert "were kept" not in text


def test_of_the_shell_failures_that_release_1_1_0_kept_only_those_of_the_member_stay(tmp_path):
    failures = {
        "crash": "The shell model gives no ultimate load: it did not converge (CalculiX ended with status -11).",
        "silent": "The shell model gave no buckling load: CalculiX printed none.",
        "absent": "ccx cannot be run in work: Permission denied.",
        "diverged": 'The shell model gives no ultimate load: it did not converge (CalculiX says "*ERROR: too many '
        'cutbacks").',
    }
    lines = [json.dumps({"key": key, "values": {}, "failure": text, "warnings": []}) for key, text in failures.items()]
    (tmp_path / FINISHED).write_text("\n".join(lines))
    assert list(finished_cases(tmp_path)) == ["diverged"]


def test_a_plan_that_is_run_as_a_study_names_its_command(small, cli):
    assert "calibrate simulate plan.toml" in cli("run", small).refusal


def test_a_cluster_gives_the_same_results(small, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster:
        found = simulate(small, tmp_path, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 2
    assert ultimates(found) == pytest.approx(ultimates(simulate(small, tmp_path / "here", workers=1)), rel=1e-9)


def test_a_cluster_without_workers_says_so(small, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_SECONDS_WITHOUT_WORKERS", 0.2)
    with distributed.LocalCluster(n_workers=0, **LOCAL) as cluster, pytest.raises(InputError, match="has no workers"):
        simulate(small, tmp_path, scheduler=cluster.scheduler_address)


def test_a_windows_client_sends_no_path_that_linux_cannot_read(small, tmp_path, monkeypatch):
    on_cluster = Mock(side_effect=InputError("sent"))
    monkeypatch.setattr("calibrate.simulate.run.on_cluster", on_cluster)
    with pytest.raises(InputError, match="sent"):
        simulate(small, tmp_path, scheduler="unused", ccx=PureWindowsPath("/opt/bin/ccx"))
    sent = pickle.dumps(on_cluster.call_args.args)
    assert (b"/opt/bin/ccx" in sent, b"pathlib" in sent) == (True, False)


def test_a_scheduler_that_does_not_answer_is_named(small, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            simulate(small, tmp_path, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_without_dask_the_extra_is_named(small, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in cli("simulate", small, "--scheduler", "unused").refusal


def test_a_worker_of_another_version_is_refused(done):
    with pytest.raises(InputError, match="Install the same on all"):
        engines.analyse(done[0].cases, None, "0.0")


@pytest.mark.slow
def test_worker_processes_give_the_same_results(small, tmp_path):
    found = simulate(small, tmp_path, workers=2)
    assert ultimates(found) == pytest.approx(ultimates(simulate(small, tmp_path / "here", workers=1)), rel=1e-9)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends Ctrl-C to a process group")
def test_ctrl_c_ends_all_processes_quietly_and_keeps_what_is_finished(text_file, tmp_path):
    plan = text_file(f"{SMALL}samples = 5000", "plan.toml")
    command = [sys.executable, "-m", "calibrate", "simulate", plan, "--out", tmp_path, "--workers", "2"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        cwd=Path(__file__).parents[2],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it as ignored
    ) as run:
        while run.poll() is None and not ((tmp_path / FINISHED).exists() and (tmp_path / FINISHED).stat().st_size):
            time.sleep(0.2)
        os.killpg(run.pid, signal.SIGINT)
        errors = run.communicate(timeout=60)[1]
    assert (run.returncode, "Traceback" in errors) == (130, False), errors
    assert "The finished cases are kept" in errors
    assert 32 <= (tmp_path / FINISHED).read_text().count("\n") < 20_000


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_shells_agree_with_beam_elements_and_keep_their_decks(text_file, tmp_path):
    plan = SMALL.replace("column-z", "uniform-moment").replace("[0.6, 1.0, 1.4, 1.8]", "1.0")
    # Without fillets, which the shells lack.
    plan = plan.replace("IPE 200", "plates") + 'engine = "beams"\n[profiles.plates]\n'
    plan += 'section = { shape = "I", h = 200, b = 100, t_w = 5.6, t_f = 8.5 }'
    (beams,) = ultimates(simulate(text_file(plan, "beams.toml"), tmp_path))
    shells = simulate(text_file(plan.replace("beams", "shells"), "shells.toml"), tmp_path)
    assert (shells.resumed, ultimates(shells)) == (0, [pytest.approx(beams, rel=0.06)])
    (deck,) = (tmp_path / "decks").iterdir()
    assert "shell-ultimate.inp" in zipfile.ZipFile(deck).namelist()
