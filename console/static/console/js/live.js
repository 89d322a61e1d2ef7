// Parts of a page that keep themselves current. The server draws them again, so that it is done one way.
const POLL_MS = 3000;
const TAIL_PAUSE_MS = 1000;
const drawn = new WeakMap();

async function redraw(parts, url) {
  const answer = await fetch(url, { headers: { "HX-Request": "true" } }).catch(() => null);
  if (answer?.headers.has("HX-Refresh")) return location.reload();
  if (!answer?.ok) return;
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  for (const part of parts) replace(part, page);
}

function replace(part, page) {
  const fresh = page.getElementById(part.id) ?? page.body;
  if (drawn.get(part) === fresh.innerHTML || part.querySelector(".action-select:checked, select:focus")) return;
  drawn.set(part, fresh.innerHTML);
  const focused = part.contains(document.activeElement) && document.activeElement.href;
  part.replaceChildren(...fresh.childNodes);
  htmx.process(part);
  const boxes = part.querySelectorAll(".action-select");
  if (boxes.length) Actions(boxes, { parent: part });
  [...part.querySelectorAll("a")].find((link) => link.href === focused)?.focus({ preventScroll: true });
}

const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

// The parts of one page come from one request.
async function poll(parts, url) {
  for (const part of parts) drawn.set(part, part.innerHTML);
  for (;;) {
    await sleep(POLL_MS);
    if (!document.hidden && !document.querySelector("dialog[open]")) await redraw(parts, url);
  }
}

function tail(part) {
  const state = document.getElementById("tail-state");
  const stream = new EventSource(part.dataset.tail);
  let stale = false;
  let drawing = false;

  async function catchUp() {
    stale = true;
    if (drawing) return;
    drawing = true;
    while (stale) {
      stale = false;
      const started = performance.now();
      await redraw([part], location.href);
      // The longer a big log takes to total, the longer the server is left in peace.
      await sleep(Math.max(TAIL_PAUSE_MS, 4 * (performance.now() - started)));
    }
    drawing = false;
  }

  function showState() {
    state.textContent = ["Reconnecting", "Live", "Stopped"][stream.readyState];
    state.classList.toggle("good", stream.readyState === EventSource.OPEN);
  }

  // On opening too, for whatever was recorded while it was not connected.
  for (const event of ["open", "audit-log"]) stream.addEventListener(event, catchUp);
  for (const event of ["open", "error"]) stream.addEventListener(event, showState);
}

const polled = [...document.querySelectorAll("[data-poll]")];
for (const url of new Set(polled.map((part) => part.dataset.poll))) {
  poll(polled.filter((part) => part.dataset.poll === url), url);
}
document.querySelectorAll("[data-tail]").forEach(tail);
