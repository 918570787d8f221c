// Shows each problem below the field concerned, or at the top where no field is to blame.
let ofTheStudy = null;
const refusals = new Map(); // their texts, by the id of the field

/** Take the study's own problem from the screen that has just arrived, and show all problems. */
export function placeProblem() {
  ofTheStudy = document.querySelector("#messages > .problem[data-key]");
  ofTheStudy?.remove();
  showAll();
}

/** Show why a change was not taken. Without a problem, the field's refusal goes. Others stay while their texts do. */
export function showRefusal(problem, field) {
  for (const id of refusals.keys()) if (!holdsTypedText(id)) refusals.delete(id);
  if (problem) refusals.set(field?.id, problem.text);
  else refusals.delete(field?.id);
  removeProblems();
  showAll();
  if (problem) [...document.querySelectorAll(".refusal")].at(-1)?.scrollIntoView({ block: "nearest" });
}

const holdsTypedText = (id) => document.getElementById(id)?.matches("input[data-typed]");

/** Return the fields whose text was refused and still stands in them. */
export const refusedFields = () => [...refusals.keys()].filter(holdsTypedText).map((id) => document.getElementById(id));

/** While a field is typed in, what the server says of its text stands for the study's problem. */
export function showCheck(problem, field) {
  const owner = problem && (fieldFor(problem.key) ?? field);
  const isOwn = problem && (owner === field || keysOf(field).includes(problem.key));
  if (isOwn) refusals.set(field.id, problem.text);
  else refusals.delete(field.id);
  ofTheStudy = problem && !isOwn ? paragraph("problem", problem.text, problem.key) : null;
  removeProblems();
  showAll();
}

export function showMessage(text, button) {
  showAt(paragraph("message", text), button);
}

export function removeProblems() {
  for (const element of document.querySelectorAll("[data-shown]")) element.remove();
  for (const field of document.querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
}

function showAll() {
  if (ofTheStudy) showAt(ofTheStudy, fieldFor(ofTheStudy.dataset.key));
  for (const [id, text] of refusals) {
    const words = holdsTypedText(id) ? `${text} (Esc cancels your change.)` : text;
    showAt(paragraph("problem refusal", words), document.getElementById(id));
  }
}

const keysOf = (field) => JSON.parse(field.dataset.keys ?? "[]");

/** Return the field whose key is the longest start of this one. Of two such, one that is typed in comes first. */
function fieldFor(key) {
  let [best, length] = [null, 0];
  for (const field of document.querySelectorAll("[data-keys]")) {
    for (const own of keysOf(field)) {
      const isBetter = own.length > length || (own.length === length && field.value && !best.value);
      if (isBetter && `${key}.`.startsWith(`${own}.`)) [best, length] = [field, own.length];
    }
  }
  return best;
}

function paragraph(className, textContent, key = "") {
  const element = Object.assign(document.createElement("p"), { className, textContent, role: "alert" });
  element.dataset.key = key;
  return element;
}

function showAt(message, field) {
  const place = field?.closest("[data-place], main .sheet, main .row");
  let shown = message;
  if (place?.matches("tr")) {
    shown = document.createElement("tr");
    Object.assign(shown.insertCell(), { colSpan: place.cells.length }).append(message);
  }
  shown.dataset.shown = "";
  if (!place) document.getElementById("messages")?.append(shown);
  else if (place.matches(".sheet")) place.before(shown);
  else place.after(shown);
  if (place && field.matches("input, select")) {
    message.id = `about-${field.id}`;
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-describedby", message.id);
  }
  for (let fold = place; (fold = fold?.parentElement.closest("details")); ) fold.open = true;
}
