// An action's form opens in the page's one dialog.
const dialog = document.getElementById("dialog");

// The server sends back what was typed, but it cannot send back a chosen file.
let chosenFiles;
dialog?.addEventListener("htmx:beforeSwap", () => (chosenFiles = dialog.querySelector("[type=file]")?.files));

dialog?.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target !== dialog) return;
  const upload = dialog.querySelector("[type=file]");
  if (upload && chosenFiles) upload.files = chosenFiles;
  if (!dialog.open) dialog.showModal();
  // Never the button that destroys something: a stray Enter must not press it.
  const wanted = ["[aria-invalid]", "form :is(input:not([type=hidden]), select, textarea)", "[data-copy]", ".form-end .btn"];
  wanted.map((selector) => dialog.querySelector(selector)).find(Boolean)?.focus();
  dialog.querySelector("[role=alert]")?.scrollIntoView({ block: "nearest" });
});

// Escape must not lose what was typed, nor a secret that is shown once. The buttons still close it.
let hasTyping = false;
dialog?.addEventListener("input", () => (hasTyping = true));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !dialog?.open) return;
  const hasForm = dialog.querySelector("form");
  if (!(hasForm ? hasTyping : dialog.querySelector("[data-secret]"))) return;
  event.preventDefault();
  if (dialog.querySelector("[data-kept]")) return;
  const textContent = hasForm ? "Choose Cancel to discard what you have typed." : "Choose Done once you have copied it.";
  const hint = Object.assign(document.createElement("p"), { className: "hint", role: "status", textContent });
  hint.dataset.kept = "";
  dialog.querySelector(".form-end").prepend(hint);
});

dialog?.addEventListener("click", (event) => {
  if (event.target.closest("[data-close]")) dialog.close();
  // The second half of a double click must not answer the question that the first has brought.
  if (event.detail > 1 && event.target.closest("form button.primary")) event.preventDefault();
});

dialog?.addEventListener("close", () => {
  if (dialog.open) return;
  const pageIsStale = dialog.querySelector("[data-stale]");
  hasTyping = false;
  dialog.replaceChildren();
  if (pageIsStale) location.reload();
});

function complain(textContent) {
  const toast = Object.assign(document.createElement("p"), {
    className: dialog.open ? "problem" : "toast",
    role: "alert",
    textContent,
  });
  (dialog.open ? dialog : document.querySelector(".toasts")).append(toast);
}

document.addEventListener("htmx:sendError", () => {
  complain("The server did not answer. Check the connection and try again.");
});

// A request that is too large, or one too many, is refused before the console can word it.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.xhr.getResponseHeader("Content-Type") !== "application/json") return;
  detail.shouldSwap = false;
  complain(`Refused: ${JSON.parse(detail.xhr.responseText).message}.`);
});
