// Requests to the program. Changes go one after the other, in the order in which they were made.
const NOT_RUNNING =
  "calibrate does not answer in this tab. If you have started it again, go on in the new tab and close this one. " +
  "If not, start it again. All that was saved is still there.";
const MILLISECONDS_UNTIL_BUSY = 500;
let queue = Promise.resolve();
let waiting = 0;

export const bar = () => document.querySelector(".bar")?.dataset ?? {};
export const isSending = () => waiting > 0;
export const allSent = () => queue;
export const noAnswer = { problem: { text: NOT_RUNNING, key: "" } };

export async function post(address, content) {
  const isJson = content && !(content instanceof FormData);
  try {
    const response = await fetch(address, {
      method: "POST",
      headers: isJson ? { "Content-Type": "application/json" } : {},
      body: isJson ? JSON.stringify(content) : content,
    });
    return await response.json();
  } catch {
    return noAnswer;
  }
}

/** `content` may be a function, which is called when its turn has come. */
export function postInTurn(address, content) {
  const send = () => post(address, content instanceof Function ? content() : content);
  waiting += 1;
  queue = queue.then(() => whileBusy(send())).finally(() => (waiting -= 1));
  return queue;
}

export async function whileBusy(work) {
  const note = document.getElementById("busy");
  const timer = setTimeout(() => Object.assign(note, { textContent: "Reading…", hidden: false }), MILLISECONDS_UNTIL_BUSY);
  try {
    return await work;
  } finally {
    clearTimeout(timer);
    note.hidden = true;
  }
}
