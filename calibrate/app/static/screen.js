// Keeps the screen as the server has it: after each change, and while a calculation brings news.
import { morph } from "./morph.js";
import { placeProblem, removeProblems, showMessage, showRefusal } from "./problems.js";
import { bar, isSending, noAnswer, postInTurn, whileBusy } from "./server.js";

const MILLISECONDS_BETWEEN_LOOKS = 1000;
let lastRequest = new AbortController();
let loading = 0;

/** Send something to the server, and show what comes of it. Return whether it was taken.
 * `field` is the element that it came from, and `whenTaken` is given the answer before the screen is drawn again. */
export async function act(address, content, field, whenTaken) {
  lastRequest.abort();
  const answer = await postInTurn(address, content);
  if (answer.go) {
    location.assign(answer.go);
    return true;
  }
  if (!answer.problem) whenTaken?.(answer);
  showRefusal(answer.problem, field);
  if (answer !== noAnswer && !isSending()) await whileBusy(load());
  if (answer.message) showMessage(answer.message, field);
  return !answer.problem;
}

/** A request that waits for no news. */
async function load(seen) {
  loading += 1;
  await refresh(seen).finally(() => (loading -= 1));
}

/** Only the latest request is ever shown, so a late answer cannot overwrite a newer one. */
export async function refresh(seen) {
  lastRequest.abort();
  const request = (lastRequest = new AbortController());
  const address = new URL(location.href);
  if (seen) address.searchParams.set("seen", seen);
  try {
    const response = await fetch(address, { signal: request.signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (request.signal.aborted) return;
    show(page);
  } catch {
    if (!request.signal.aborted) loseTouch();
  }
}

function loseTouch() {
  if (document.body.classList.contains("lost")) return;
  document.body.classList.add("lost", "behind");
  showRefusal(noAnswer.problem);
}

function show(page) {
  const [fresh, focused] = [page.getElementById("screen"), document.activeElement.id];
  if (!fresh) throw new Error("The answer is no screen.");
  keepRoomForConclusion(page);
  removeProblems();
  morph(document.getElementById("screen"), fresh);
  document.title = page.title;
  document.body.classList.remove("behind", "lost");
  settle();
  if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus();
}

/** While the conclusion is awaited its box keeps its height, so that no field moves under the pointer. */
function keepRoomForConclusion(page) {
  const height = page.querySelector("#conclusion .pending") && document.getElementById("conclusion")?.offsetHeight;
  document.body.style.setProperty("--conclusion-height", `${height ?? 0}px`);
}

export function settle() {
  placeProblem();
  if (bar().running) refresh(bar().running);
}

/** Another window may change the study at any time. */
export function watchStudy() {
  setInterval(keepUp, MILLISECONDS_BETWEEN_LOOKS);
  document.addEventListener("visibilitychange", keepUp);
}

async function keepUp() {
  const isIdle = () => bar().versions && !document.hidden && !isSending() && !loading;
  if (!isIdle()) return;
  const version = await fetch(bar().versions).then((answer) => answer.text(), () => null);
  if (!isIdle()) return;
  if (version === null) return loseTouch();
  if (version === bar().version && !document.body.classList.contains("lost")) return;
  document.body.classList.add("behind");
  await load("0"); // no news has this serial, so the answer comes at once
  if (!document.body.classList.contains("lost")) showRefusal(null);
}

export function stopFollowing() {
  lastRequest.abort();
}
