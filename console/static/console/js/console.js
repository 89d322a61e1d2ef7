// The console's scripts: dialogs, fields and live parts.
import "./dialog.js";
import "./fields.js";
import "./live.js";
import "./policy.js";

// The server shows times in this zone, unless the operator has chosen another.
document.cookie = `junjo_zone=${Intl.DateTimeFormat().resolvedOptions().timeZone}; path=/console; max-age=31536000; samesite=lax`;

Object.assign(htmx.config, {
  disableInheritance: true,
  // The server words its refusals and faults as something to show.
  responseHandling: [{ code: ".*", swap: true }],
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  detail.headers["X-CSRFToken"] = document.querySelector("[data-csrf]").dataset.csrf;
});

// A double click must not send a form twice: the first would spend a code, and the browser follow the second.
const sent = new Set();
document.addEventListener("submit", (event) => {
  if (!event.target.matches("form.stack[method=post]:not([hx-post])")) return;
  if (sent.has(event.target)) event.preventDefault();
  sent.add(event.target);
});
addEventListener("pageshow", () => sent.clear());

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-copy]");
  if (!button) return;
  await copy(button.dataset.copy, button);
  const icon = button.querySelector("span");
  icon.dataset.usual ??= icon.textContent;
  icon.textContent = "check";
  setTimeout(() => (icon.textContent = icon.dataset.usual), 2000);
});

async function copy(text, button) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Over plain HTTP there is no clipboard API, except on localhost.
    const box = Object.assign(document.createElement("textarea"), { value: text });
    button.after(box);
    box.select();
    document.execCommand("copy");
    box.remove();
    button.focus();
  }
}

// From the last, and never the current one, until every heading is in sight.
function foldJobs() {
  const links = document.querySelector(".sidenav-links");
  for (const job of [...document.querySelectorAll(".job:not(.current)")].reverse()) {
    if (links.scrollHeight > links.clientHeight) job.open = false;
  }
}

// Unfold hides the page until it knows the theme, and nothing hidden can be measured, focused or scrolled to.
addEventListener("load", () => {
  foldJobs();
  document.querySelector("[data-focus] input:not([type=hidden], [value])")?.focus();
  const tab = document.querySelector(".tabbar [aria-current]");
  if (tab) tab.parentElement.scrollLeft = tab.offsetLeft - innerWidth / 2;
});
