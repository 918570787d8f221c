// Pointing at a test in a figure, by mouse or by keyboard, and leaving it out.
import { showRefusal } from "./problems.js";
import { act } from "./screen.js";
import { bar } from "./server.js";

const REACH = 9; // in the figure's own units
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, PageDown: 10, PageUp: -10 };
let pointed = null;

export function watchPlots() {
  const dialog = document.getElementById("leave-out");
  if (!dialog) return;
  document.addEventListener("pointermove", pointWithMouse);
  document.addEventListener("focusout", ({ target }) => target === pointed?.plot && point(null));
  document.addEventListener("click", (event) => {
    if (event.target.id === "leave-out-by-id") ask(dialog, {});
    else if (pointWithMouse(event)) ask(dialog, pointed.tests);
  });
  document.addEventListener("keydown", (event) => {
    const plot = event.target.closest("[data-points]");
    if (plot && event.key in STEPS) step(plot, STEPS[event.key]);
    else if (plot && event.key === "Enter" && pointed) ask(dialog, pointed.tests);
    else return;
    event.preventDefault();
  });
  // The dialog stays, with its reason, until the test is found.
  dialog.addEventListener("submit", (event) => {
    if (!event.submitter.value) return;
    event.preventDefault();
    const { test, reason } = event.target.elements;
    act(bar().study, { field: ["exclude", test.value.trim()], text: reason.value }, test, () => dialog.close());
  });
  dialog.addEventListener("close", () => showRefusal(null));
}

const pointsOf = (plot) => JSON.parse(plot.dataset.points);

function pointWithMouse(event) {
  const plot = event.target.closest("[data-points]");
  if (!plot) return point(null);
  const mouse = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM().inverse());
  const distances = pointsOf(plot).map(({ x, y }) => Math.hypot(x - mouse.x, y - mouse.y));
  const least = Math.min(...distances);
  return point(least <= REACH ? plot : null, distances.indexOf(least));
}

function step(plot, by) {
  const last = pointsOf(plot).length - 1;
  point(plot, pointed?.plot === plot ? Math.min(Math.max(pointed.index + by, 0), last) : 0);
}

/** Ring a point and name its tests. Without a plot, stop pointing. */
function point(plot, index) {
  const tip = document.getElementById("tip");
  pointed?.plot.classList.remove("pointing");
  pointed?.plot.firstElementChild.setAttribute("visibility", "hidden");
  pointed = plot && { plot, index, ...pointsOf(plot)[index] };
  tip.hidden = !pointed;
  if (!pointed) return null;

  const ring = plot.firstElementChild;
  for (const [name, value] of Object.entries({ cx: pointed.x, cy: pointed.y, visibility: "visible" })) {
    ring.setAttribute(name, value);
  }
  plot.classList.add("pointing");
  const name = (id) => Object.assign(document.createElement("b"), { textContent: id });
  tip.replaceChildren(...Object.entries(pointed.tests).flatMap(([id, facts]) => [name(id), facts]));
  const box = ring.getBoundingClientRect();
  tip.style.left = "0";
  tip.style.left = `${scrollX + Math.min(box.left, document.body.clientWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${scrollY + box.bottom + 8}px`;
  return pointed;
}

function ask(dialog, tests) {
  const form = dialog.querySelector("form");
  const ids = Object.keys(tests);
  form.reset();
  form.elements.test.value = ids.length === 1 ? ids[0] : "";
  form.elements.test.setAttribute("list", ids.length ? "tests-here" : "all-tests");
  document.getElementById("tests-here").replaceChildren(...ids.map((id) => new Option(tests[id], id)));
  document.getElementById("about-test").textContent =
    ids.length > 1 ? `Several tests lie here. Choose one: ${ids.join(", ")}.` : (tests[ids[0]] ?? "");
  point(null);
  dialog.showModal();
  form.elements[ids.length === 1 ? "reason" : "test"].focus();
}
