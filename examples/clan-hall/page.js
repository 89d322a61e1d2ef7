// Small helpers for the page. None uses innerHTML, so whatever a player has typed stays text.
import { explain } from "./refusals.js";

export const $ = (selector) => document.querySelector(selector);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const button = (text, action, className = "") =>
  element("button", { className, onclick: () => attempt(action) }, text);

export const row = (title, detail, ...actions) =>
  element("li", {}, element("div", {}, element("bdi", {}, title), element("small", {}, detail)), ...actions);

let fading;
export function toast(text) {
  $("#toast").textContent = text;
  clearTimeout(fading);
  fading = setTimeout(() => ($("#toast").textContent = ""), 6000);
}

/** For an error after which the page cannot go on, such as a failed sign-in or a ban. */
export function halt(error) {
  $("main").hidden = true;
  $("#status").textContent = $("#status").dataset.status = "closed";
  $("#halted p").textContent = explain(error);
  $("#halted").hidden = false;
  throw error;
}

/** Do something, and tell the player why if it is refused. Resolves to whether it worked. */
export async function attempt(action) {
  try {
    await action();
    return true;
  } catch (error) {
    if (error.name !== "JunjoError") throw error;
    toast(explain(error));
    return false;
  }
}

export function onSubmit(selector, action) {
  const form = $(selector);
  let isSending = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    const values = Object.fromEntries(new FormData(form));
    const worked = await attempt(() => action(values)).finally(() => (isSending = false));
    if (worked) form.reset();
  };
}

export function menu(title, choices) {
  const dialog = $("#menu");
  const choose = (action) => () => (dialog.close(), action());
  const buttons = Object.entries(choices).map(([text, action]) => button(text, choose(action)));
  dialog.replaceChildren(element("h2", {}, title), ...buttons, button("Cancel", () => dialog.close(), "quiet"));
  dialog.showModal();
}

/**
 * A player's requests are limited, so `action` rests for `seconds` after each run.
 * All the calls that come meanwhile share the next run.
 */
export function paced(seconds, action) {
  const rest = () => new Promise((resolve) => setTimeout(resolve, seconds * 1000));
  let rested = Promise.resolve();
  let next;
  return () => {
    if (!next) {
      next = rested.then(() => {
        next = undefined;
        return attempt(action);
      });
      rested = next.then(rest, rest);
    }
    return next;
  };
}
