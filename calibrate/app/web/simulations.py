"""Routes for virtual tests from an example plan."""

from dataclasses import replace

from flask import Blueprint, abort, render_template, request, url_for

from calibrate.app.studies.plans import ExamplePlan, example_plans
from calibrate.app.studies.uploads import from_disk
from calibrate.app.web.actions import Answer
from calibrate.app.web.workspace import workspace

simulations = Blueprint("simulations", __name__, url_prefix="/simulations/<name>")


@simulations.get("")
def screen(name: str) -> str:
    """Looking starts nothing, since a plan may take hours."""
    plan = _plan(name)
    status = workspace().calculations.status(plan, "simulation")
    if status and (seen := request.args.get("seen", type=int)) is not None:
        workspace().calculations.wait(status, seen)
    status = status and replace(status)
    return render_template("simulation.html", plan=plan, status=status)


@simulations.post("/start")
def start(name: str) -> Answer:
    workspace().calculations.start_simulation(_plan(name))
    return {}


@simulations.post("/open")
def open_study(name: str) -> Answer:
    status = workspace().calculations.status(_plan(name), "simulation")
    if not (status and status.simulated and status.simulated.study):
        abort(404, "These virtual tests have not finished. Start them again: the finished cases are kept.")
    return {"go": url_for("pages.result_screen", name=workspace().take_in(from_disk(status.simulated.study)).name)}


def _plan(name: str) -> ExamplePlan:
    return example_plans(workspace().folder.path).get(name) or abort(404, "There is no such plan.")
