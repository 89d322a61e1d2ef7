// Suggestions, the colour picker, and filters that apply themselves.
htmx.onLoad((root) => {
  root.querySelectorAll("[data-suggest]").forEach(offerSuggestions);
  root.querySelectorAll("[data-colour]").forEach(offerPicker);
});

function offerSuggestions(input) {
  const list = Object.assign(document.createElement("datalist"), { id: `${input.id}_suggestions` });
  input.after(list);
  input.setAttribute("list", list.id);
  let timer;

  async function suggest() {
    const typed = input.value;
    const address = new URL(input.dataset.suggest, location);
    address.searchParams.set("q", typed);
    const answer = await fetch(address).catch(() => null);
    if (!answer?.ok || answer.redirected) return;
    const { options } = await answer.json();
    if (input.value === typed) list.replaceChildren(...options.map(([value, note]) => new Option(note, value)));
  }

  for (const event of ["focus", "input"]) {
    input.addEventListener(event, () => {
      clearTimeout(timer);
      timer = setTimeout(suggest, 150);
    });
  }
  // A dialog focuses its first field before this runs.
  if (document.activeElement === input) suggest();
}

function offerPicker(input) {
  const picker = Object.assign(document.createElement("input"), { type: "color", ariaLabel: "Pick from a palette" });
  const follow = () => (picker.value = /^#[0-9a-f]{6}$/i.test(input.value) ? input.value : "#8e97ab");
  follow();
  input.addEventListener("input", follow);
  picker.addEventListener("input", () => (input.value = picker.value));
  input.after(picker);
}

// A near match that a form's question offers. The question is then about what is no longer typed.
document.addEventListener("click", ({ target }) => {
  const offer = target.closest("[data-offer]");
  if (!offer) return;
  const field = offer.form.elements[offer.dataset.offer];
  field.value = offer.value;
  field.focus();
  offer.form.querySelector("[data-anyway]")?.remove();
  offer.closest(".notice").remove();
});

// Only for a pointer: with the keyboard, every arrow press on the way to a choice is a change.
let byPointer = false;
document.addEventListener("keydown", () => (byPointer = false));
document.addEventListener("pointerdown", ({ target }) => {
  byPointer = target.matches("select");
  document.querySelectorAll(".dropdown[open]").forEach((open) => (open.open = open.contains(target)));
});
document.addEventListener("change", ({ target }) => {
  if (byPointer && target.matches(".filters select")) target.form.requestSubmit();
});

// Unfold listens to every file input as if it were inside Unfold's own widget, and throws if it is not.
document.addEventListener("change", (event) => event.target.type === "file" && event.stopPropagation(), true);
