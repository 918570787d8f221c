// The server draws every screen. These modules send it what the user does, and show its answer in place.
import { watchButtons } from "./buttons.js";
import { watchFields } from "./fields.js";
import { watchFiles } from "./files.js";
import { watchFormulas } from "./formulas.js";
import { watchPlots } from "./plots.js";
import { settle, watchStudy } from "./screen.js";

document.body.classList.remove("loading");
document.querySelector("[autofocus]")?.focus();
watchButtons();
watchFields();
watchFiles();
watchFormulas();
watchPlots();
watchStudy();
settle();
