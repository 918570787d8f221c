// A formula, a value or a unit is tried while it is typed, and a click on a column's name puts it in.
import { showCheck } from "./problems.js";
import { bar, post } from "./server.js";

const MILLISECONDS_OF_REST = 300;
const PLAIN_NAME = /^[\p{L}_][\p{L}\d_]*$/u;
const STEPS = { ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" };
let resting;

export function watchFormulas() {
  document.addEventListener("input", ({ target }) => {
    if (!target.matches("[data-checked]")) return;
    clearTimeout(resting);
    resting = setTimeout(() => check(target), MILLISECONDS_OF_REST);
  });
  // The formula keeps the focus, and so is not saved half-written.
  document.addEventListener("mousedown", (event) => event.target.dataset.insert && event.preventDefault());
  document.addEventListener("click", ({ target }) => target.dataset.insert && insert(target.dataset.insert));
  document.addEventListener("keydown", ({ key, target }) => target.dataset.insert && target[STEPS[key]]?.focus());
}

async function check(field) {
  const text = field.value;
  const answer = await post(bar().checks, { field: JSON.parse(field.dataset.field), text });
  if (field.dataset.typed !== text) return;
  showCheck(answer.problem, field);
  const preview = document.getElementById("preview");
  preview.className = answer.is_doubtful ? "problem question" : "message";
  preview.innerHTML = answer.preview ?? ""; // the server has escaped it
}

function insert(name) {
  const field = document.querySelector("#typed-rule input");
  field.setRangeText(PLAIN_NAME.test(name) ? name : `[${name}]`, field.selectionStart, field.selectionEnd, "end");
  field.focus();
  field.dispatchEvent(new Event("input", { bubbles: true }));
}
