/** @typedef {import("../types/schema.js").components["schemas"]["Error"]} ErrorBody */

/**
 * The server's error, or one of the client's own, whose `status` is 0: `connection_failed`, `timeout`,
 * `invalid_response`, `api_key_refused`, `player_changed` and `signed_out`.
 */
export class JunjoError extends Error {
  /**
   * @param {Omit<ErrorBody, "status"> & {status?: number}} body
   * @param {{retryAfter?: number, cause?: unknown}} [more]
   */
  constructor(body, { retryAfter, cause } = {}) {
    super(body.message, cause ? { cause } : undefined);
    this.name = "JunjoError";
    this.code = body.code;
    this.status = body.status ?? 0;
    /** Which rule refused a player, or why a sign-in failed. */
    this.reason = body.reason;
    /** The seconds that the server asked to wait. */
    this.retryAfter = retryAfter;
    /** The whole error, with the fields that only some have, such as `permission` and `retryAt`. */
    this.details = body;
  }

  /** Whether the same request may well succeed later. */
  get isTemporary() {
    const isUnreachable = ["connection_failed", "timeout", "invalid_response"].includes(this.code);
    const isBusy = this.status === 408 || this.status === 429 || this.status >= 500;
    return isUnreachable || isBusy || this.reason === "keys_unavailable";
  }
}

/** @param {Response} response */
export async function errorFrom(response) {
  const body = await response.json().catch(() => null);
  const header = response.headers.get("Retry-After") ?? "";
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  const retryAfter = Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
  const isJunjos = typeof body?.code === "string" && typeof body.message === "string";
  const foreign = { code: "unknown", message: `HTTP ${response.status}, which did not come from Junjo` };
  return new JunjoError({ ...(isJunjos ? body : foreign), status: response.status }, { retryAfter });
}
