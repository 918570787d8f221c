// Buttons that post to an address, Quit, and links, which wait until every change is saved.
import { refusedFields, showRefusal } from "./problems.js";
import { act, refresh, stopFollowing } from "./screen.js";
import { allSent, isSending, noAnswer, post, whileBusy } from "./server.js";

const OUTDATED = "Nothing was downloaded: the study has changed meanwhile. Choose the file again when it is written.";

export function watchButtons() {
  document.addEventListener("click", (event) => {
    const element = event.target.closest("a[href], [data-post], [data-quit]");
    // The second half of a double click may land on whatever the first has brought.
    if (element && event.detail > 1 && element.id !== "undo") event.preventDefault();
    else if (element?.matches("a[download]")) download(element, event);
    else if (element?.matches("a")) follow(element, event);
    else if (element?.dataset.quit) quit(element);
    else if (element) press(element);
  });
  // The Back button must not bring a screen as it was before later changes.
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());
}

function follow(link, event) {
  if (link.hash || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const wasSending = isSending();
  whileBusy(allSent()).then((answer) => {
    // The next screen would look as if the refused change had been made.
    if (refusedFields().length) return refusedFields()[0].focus();
    if (wasSending && answer.problem) return;
    location.assign(link.href);
    whileBusy(new Promise(() => {}));
  });
}

/** A browser drops a download that fails, without a word. So the file is asked for first. */
async function download(link, event) {
  event.preventDefault();
  const { href } = link;
  const answer = await whileBusy(fetch(href, { method: "HEAD" })).catch(() => null);
  if (answer?.ok) return Object.assign(document.createElement("a"), { href, download: "" }).click();
  await refresh("0");
  showRefusal(answer?.status === 404 ? { text: OUTDATED } : noAnswer.problem, link);
}

function press(button) {
  const { post: address, confirm: question } = button.dataset;
  if ("atOnce" in button.dataset) post(address);
  else if (!question || confirm(question)) act(address, undefined, button);
}

async function quit(button) {
  await allSent();
  stopFollowing();
  await post(button.dataset.quit);
  const farewell = Object.assign(document.createElement("main"), {
    textContent: "calibrate has ended, and your studies are saved. You can close this window.",
  });
  document.getElementById("screen").replaceChildren(farewell);
}
