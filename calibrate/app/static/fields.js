// Saves each field when it changes. `data-typed` marks a field whose text the server has not taken yet.
import { refusedFields, showRefusal } from "./problems.js";
import { act, refresh } from "./screen.js";
import { bar, isSending } from "./server.js";

const MILLISECONDS_TO_CHOOSE = 450;
const DRAFT = `draft ${location.pathname}`;
let choosing = null;
let isByKeyboard = false;

export function watchFields() {
  document.addEventListener("keydown", (event) => (isByKeyboard = event.key !== "Enter"), true);
  document.addEventListener("pointerdown", () => (isByKeyboard = false), true);
  document.addEventListener("input", ({ target }) => target.matches("[data-field]") && noteTyping(target));
  document.addEventListener("change", ({ target }) => target.matches("[data-field]") && changed(target));
  document.addEventListener("focusout", ({ target }) => isUnsent(target) && save(target));
  document.addEventListener("keydown", ({ key, target }) => key === "Enter" && isUnsent(target) && save(target));
  document.addEventListener("keydown", ({ key, target }) => key === "Escape" && takeBack(target));
  document.addEventListener("click", ({ target, detail }) => target.matches("button[data-field]") && detail < 2 && save(target));
  restoreDraft();
}

const unsent = new WeakSet();
const isUnsent = (field) => unsent.has(field);

function textOf(field) {
  if (field.type !== "checkbox") return field.value;
  return field.checked ? "yes" : "";
}

function noteTyping(field) {
  field.dataset.typed = textOf(field);
  unsent.add(field);
  if (field.type === "text") sessionStorage.setItem(DRAFT, JSON.stringify({ id: field.id, text: field.value }));
}

/** The arrow keys change a closed list at every step. Only the choice at which they come to rest is saved. */
function changed(field) {
  if (!isUnsent(field)) return;
  clearTimeout(choosing);
  if (field.matches("select") && isByKeyboard) choosing = setTimeout(() => save(field), MILLISECONDS_TO_CHOOSE);
  else save(field);
}

function takeBack(field) {
  if (!field.matches("input[data-typed]")) return;
  unsent.delete(field);
  sessionStorage.removeItem(DRAFT);
  delete field.dataset.typed;
  field.value = field.defaultValue;
  showRefusal(null, field);
  refresh("0");
}

async function save(field) {
  clearTimeout(choosing);
  unsent.delete(field);
  sessionStorage.removeItem(DRAFT);
  const text = textOf(field);
  // An empty field may stand for a setting that it cannot show, which a slip of the finger must not clear.
  if (field.type === "text" && text === field.defaultValue && !isSending()) return takeBack(field);
  // A list or a tick that is refused goes back to what the study says. Typed text stays, to be corrected.
  if (field.type !== "text") delete field.dataset.typed;
  if (!text && "resets" in field.dataset) return takeBack(field);
  if (field.dataset.confirm && !confirm(field.dataset.confirm)) return refresh("0");

  let waiting;
  const content = () => {
    waiting = refusedFields().filter((other) => other !== field && !isUnsent(other)).map((other) => [other, other.value]);
    return { ...changeOf([field, text]), waiting: waiting.map(changeOf) };
  };
  const whenTaken = ({ taken }) => [[field, text], ...taken.map((at) => waiting[at])].forEach(noteSaved);
  await act(field.dataset.address ?? bar().study, content, field, whenTaken);
}

const changeOf = ([field, text]) => ({ field: JSON.parse(field.dataset.field), text });

function noteSaved([field, text]) {
  if (field.type === "text") field.defaultValue = text;
  if (field.dataset.typed === text) delete field.dataset.typed;
}

/** Text that was still being typed survives a reload. */
function restoreDraft() {
  const draft = JSON.parse(sessionStorage.getItem(DRAFT));
  const field = draft && document.getElementById(draft.id);
  if (!field) return;
  field.value = draft.text;
  field.focus();
  field.dispatchEvent(new Event("input", { bubbles: true }));
}
