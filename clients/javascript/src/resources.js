// Turning the table of routes into methods.
import { randomHex, readJson, retrying } from "./http.js";
import { ROUTES, parseRoute } from "./routes.js";

/** @typedef {import("../types/api.js").CallOptions} CallOptions */

/**
 * @param {import("./http.js").Settings} settings
 * @param {import("./session.js").Session} session
 * @returns {import("../types/api.js").Resources}
 */
export function resourcesFor(settings, session) {
  /** @type {any} */
  const resources = {};
  for (const [resource, routes] of Object.entries(ROUTES)) {
    const methods = Object.entries(routes).map(([name, route]) => [name, methodFor(route, settings, session)]);
    resources[resource] = Object.fromEntries(methods);
  }
  return resources;
}

/**
 * The method takes the path's ids, then the body or the query, then `CallOptions`.
 * @param {string} route
 * @param {import("./http.js").Settings} settings
 * @param {import("./session.js").Session} session
 */
function methodFor(route, settings, session) {
  const { method, path: pattern, fixedQuery, parameters, hasBody } = parseRoute(route);

  /** @type {(ids: unknown[], input: Record<string, unknown>, options: CallOptions) => Promise<any>} */
  async function call(ids, input, { signal, idempotencyKey = randomHex(16) }) {
    /** @param {string} name */
    const valueOf = (name) => (name === "me" ? session.userId : ids[parameters.indexOf(name)]);
    /** @param {string} text */
    const filled = (text) => text.replace(/\{(\w+)\}/g, (_, name) => segment(name, valueOf(name)));
    const fixed = Object.fromEntries(new URLSearchParams(filled(fixedQuery)));
    /** @type {import("./http.js").Request} */
    const request = { method, path: filled(pattern), signal };
    // Made once, since a retry must be the same request to the byte.
    if (hasBody) request.body = JSON.stringify(input);
    else request.query = { ...input, ...fixed };
    if (method !== "GET") request.headers = { "Idempotency-Key": idempotencyKey };
    return retrying(settings, () => session.send(request, readJson), signal);
  }

  return (/** @type {any[]} */ ...given) => {
    const [input, options] = [given[parameters.length] ?? {}, given[parameters.length + 1] ?? {}];
    const first = call(given, input, options);
    // The inbox always has a next cursor, so a loop over its pages would never end.
    if (method !== "GET" || pattern.endsWith("/events")) return first;
    const cursorName = pattern.endsWith("/audit") ? "before" : input.after ? "after" : "cursor";
    /** @param {string} cursor */
    const pageAt = (cursor) => call(given, { ...input, around: undefined, [cursorName]: cursor }, options);
    return Object.assign(first, { [Symbol.asyncIterator]: () => itemsFrom(first, pageAt) });
  };
}

/**
 * @param {Promise<any>} first
 * @param {(cursor: string) => Promise<any>} pageAt
 */
async function* itemsFrom(first, pageAt) {
  for (let page = await first; page; page = page.nextCursor && (await pageAt(page.nextCursor))) {
    // Friend requests come in two lists.
    yield* page.items ?? (page.inbound ? [...page.inbound, ...page.outbound] : page);
  }
}

/**
 * @param {string} name
 * @param {unknown} value
 */
function segment(name, value) {
  // An address cannot hold "." or ".." as a segment, however it is encoded.
  if (typeof value !== "string" || ["", ".", ".."].includes(value)) {
    throw new TypeError(`${name} must be an id, and is ${JSON.stringify(value)}`);
  }
  return encodeURIComponent(value);
}
