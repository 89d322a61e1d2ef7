// Sending one request, and sending it again when that is safe.
import { JunjoError, errorFrom } from "./errors.js";

/**
 * @typedef {object} Settings
 * @property {string} url The server's address, with any path that it is served under.
 * @property {number} timeout The seconds that one attempt may take. The default is 10.
 * @property {number} maxRetries Attempts after the first. The default is 3.
 * @property {number} maxRetryAfter The longest `Retry-After` to wait out, in seconds. The default is 30.
 * @property {typeof fetch} fetch
 */

/**
 * @typedef {object} Request
 * @property {string} method
 * @property {string} path
 * @property {Record<string, unknown>} [query]
 * @property {string} [body]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 */

/**
 * Make one attempt. `read` takes the successful response, and may call `restartClock` for more time.
 * @template T
 * @param {Settings} settings
 * @param {Request} request
 * @param {(response: Response, restartClock: (seconds: number) => void) => Promise<T>} read
 */
export async function attempt({ url, fetch, timeout }, { method, path, query, body, headers, signal }, read) {
  signal?.throwIfAborted();
  const stopper = new AbortController();
  const stop = () => stopper.abort();
  // By the wall clock, since timers stand still while a device sleeps.
  let deadline = Date.now() + timeout * 1000;
  const watchdog = setInterval(() => Date.now() > deadline && stop(), Math.min(1000, timeout * 250));
  signal?.addEventListener("abort", stop);
  try {
    const response = await fetch(`${url}/v1${path}${queryString(query)}`, {
      method,
      body,
      headers: { ...(body && { "Content-Type": "application/json" }), ...headers },
      signal: stopper.signal,
      // Browsers would also make a request wait for an open one to the same address.
      cache: "no-store",
    });
    if (!response.ok) throw await errorFrom(response);
    return await read(response, (seconds) => (deadline = Date.now() + seconds * 1000));
  } catch (cause) {
    signal?.throwIfAborted();
    if (cause instanceof JunjoError) throw cause;
    if (stopper.signal.aborted) throw new JunjoError({ code: "timeout", message: `${url} took too long` });
    throw new JunjoError({ code: "connection_failed", message: `could not reach ${url}` }, { cause });
  } finally {
    clearInterval(watchdog);
    signal?.removeEventListener("abort", stop);
    stop();
  }
}

/** @param {Response} response */
export async function readJson(response) {
  const text = await response.text();
  try {
    return response.status === 204 ? undefined : JSON.parse(text);
  } catch {
    throw new JunjoError({ code: "invalid_response", message: "the response is not Junjo's" });
  }
}

/**
 * @template T
 * @param {Settings} settings
 * @param {() => Promise<T>} send
 * @param {AbortSignal} [signal]
 */
export async function retrying({ maxRetries, maxRetryAfter }, send, signal) {
  for (let failures = 0; ; failures++) {
    try {
      return await send();
    } catch (error) {
      if (!(error instanceof JunjoError && error.isTemporary)) throw error;
      if (failures >= maxRetries || (error.retryAfter ?? 0) > maxRetryAfter) throw error;
      await backOff(failures, error.retryAfter, signal);
    }
  }
}

/**
 * The wait is random, so that the players whom one restart has cut off do not all come back at once.
 * @param {number} failures
 * @param {number | undefined} atLeast Seconds.
 * @param {AbortSignal} [signal] Ends the wait early.
 * @returns {Promise<void>}
 */
export function backOff(failures, atLeast, signal) {
  const seconds = (atLeast ?? 0) + Math.min(15, 0.5 * 2 ** failures) * (0.5 + Math.random() / 2);
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, signal?.aborted ? 0 : seconds * 1000);
    signal?.addEventListener("abort", end);
  });
}

/** @param {number} bytes */
export function randomHex(bytes) {
  // `randomUUID` is missing on pages that are not served over HTTPS.
  const random = crypto.getRandomValues(new Uint8Array(bytes));
  return Array.from(random, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {Record<string, unknown>} [query] A list becomes a repeated parameter. */
function queryString(query = {}) {
  const pairs = Object.entries(query).flatMap(([name, given]) =>
    [given].flat().flatMap((value) => {
      if (value === undefined || value === null) return [];
      return [[name, value instanceof Date ? value.toISOString() : String(value)]];
    }),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}
