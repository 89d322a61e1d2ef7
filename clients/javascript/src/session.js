// Getting the player's token, and getting another before it runs out.
import { JunjoError } from "./errors.js";
import { attempt, randomHex, readJson } from "./http.js";

/** @typedef {string | {token: string, expiresAt?: string, userId?: string}} Token */

/**
 * One of the three ways in. A function is called again for each renewal.
 * @typedef {{gameId: string, guestSecret: string}
 *   | {gameId: string, idToken: string | (() => string | Promise<string>)}
 *   | {token: Token | (() => Token | Promise<Token>)}} Credentials
 */

const RENEW_EARLY_MS = 60_000;

/**
 * The guest secret that this storage holds, made at first use. The same secret is always the same player.
 * @param {Pick<Storage, "getItem" | "setItem">} storage Such as `localStorage`.
 */
export function savedGuestSecret(storage, name = "junjo.guestSecret") {
  const secret = storage.getItem(name) ?? randomHex(32);
  storage.setItem(name, secret);
  return secret;
}

export class Session {
  userId = "";
  isSignedOut = false;
  #settings;
  #credentials;
  #token = "";
  #renewAt = 0;
  #expiresAt = 0;
  /** @type {Promise<void> | undefined} */
  #renewal;

  /**
   * @param {import("./http.js").Settings} settings
   * @param {Credentials} credentials
   */
  constructor(settings, credentials) {
    /** @type {Record<string, unknown>} */
    const given = credentials;
    if ("apiKey" in given) throw apiKeyRefused();
    Object.values(given).forEach(checkIsNoApiKey);
    if (["guestSecret", "idToken", "token"].filter((way) => given[way]).length !== 1) {
      throw new TypeError("give exactly one of guestSecret, idToken and token");
    }
    if (!given.token && !given.gameId) throw new TypeError("signing in needs the gameId");
    this.#settings = settings;
    this.#credentials = given;
  }

  /**
   * Make one attempt as the player, or two if the token turns out to have stopped working.
   * @template T
   * @param {import("./http.js").Request} request
   * @param {(response: Response, restartClock: (seconds: number) => void) => Promise<T>} read
   */
  async send(request, read, timeout = this.#settings.timeout) {
    /** @param {string} token */
    const sendWith = (token) => {
      const headers = { ...request.headers, Authorization: `Bearer ${token}` };
      return attempt({ ...this.#settings, timeout }, { ...request, headers }, read);
    };
    const token = await this.token();
    try {
      return await sendWith(token);
    } catch (error) {
      if (!(error instanceof JunjoError && error.status === 401)) throw error;
      // Unless a request beside this one has renewed it already.
      if (token === this.#token) this.#renewAt = this.#expiresAt = 0;
      return sendWith(await this.token());
    }
  }

  async token() {
    if (this.isSignedOut) throw new JunjoError({ code: "signed_out", message: "the player has signed out" });
    if (Date.now() >= this.#renewAt) {
      this.#renewal ??= this.#renew().finally(() => (this.#renewal = undefined));
      await this.#renewal.catch((error) => {
        if (Date.now() >= this.#expiresAt) throw error;
      });
    }
    return this.#token;
  }

  async #renew() {
    const issued = await this.#obtain();
    const { token, expiresAt = "", ...rest } = typeof issued === "string" ? { token: issued } : { ...issued };
    checkIsNoApiKey(token);
    if (!/^jp_[\w-]+$/.test(token)) {
      const message = "that is not a player's token, which begins with jp_";
      // A function that has worked before has more likely passed on its server's error page.
      throw this.userId ? new JunjoError({ code: "invalid_response", message }) : new TypeError(message);
    }
    const whoami = { method: "GET", path: "/whoami", headers: { Authorization: `Bearer ${token}` } };
    const userId = rest.userId ?? (await attempt(this.#settings, whoami, readJson)).userId;
    if (this.userId && userId !== this.userId) {
      const message = "the new token is another player's; sign in afresh with Junjo.signIn";
      throw new JunjoError({ code: "player_changed", message });
    }
    const lifetime = Date.parse(expiresAt) - Date.now();
    // With no expiry, or a clock that is far out, the server's 401 is what brings the next renewal.
    this.#expiresAt = lifetime > 0 ? Date.now() + lifetime : Infinity;
    this.#renewAt = this.#expiresAt - (lifetime > 0 ? Math.min(RENEW_EARLY_MS, lifetime / 4) : 0);
    this.#token = token;
    this.userId = userId;
  }

  /** @returns {Promise<Token>} */
  async #obtain() {
    const { gameId, guestSecret, idToken, token } = this.#credentials;
    // The first call may be waiting for the player to type a password. Every request waits for a later one.
    const seconds = this.userId ? this.#settings.timeout : undefined;
    if (token) return within(seconds, valueOf(token));
    const proof = guestSecret ? { guestSecret } : { idToken: await within(seconds, valueOf(idToken)) };
    checkIsNoApiKey(proof.idToken);
    const path = `/games/${encodeURIComponent(String(gameId))}/sign-in`;
    return attempt(this.#settings, { method: "POST", path, body: JSON.stringify(proof) }, readJson);
  }
}

/** @param {any} given A value, or a function that fetches it. */
async function valueOf(given) {
  try {
    return typeof given === "function" ? await given() : given;
  } catch (cause) {
    // The studio's own server can be away for a moment too.
    const message = `the function that fetches the token failed: ${cause}`;
    throw cause instanceof JunjoError ? cause : new JunjoError({ code: "connection_failed", message }, { cause });
  }
}

/**
 * @param {number | undefined} seconds
 * @param {Promise<any>} value
 */
function within(seconds, value) {
  if (seconds === undefined) return value;
  return new Promise((resolve, reject) => {
    const message = "the function that fetches the token took too long";
    const timer = setTimeout(() => reject(new JunjoError({ code: "timeout", message })), seconds * 1000);
    value.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** @param {unknown} value */
function checkIsNoApiKey(value) {
  if (typeof value === "string" && /^\s*(Bearer )?jk_/.test(value)) throw apiKeyRefused();
}

function apiKeyRefused() {
  const message =
    "this is an API key, which can act as any player, so anyone who has your game could take it over. " +
    "Keep the key on your server, and sign in with a guest secret, an identity token or a player's token. " +
    "If the key has been shipped in a client, revoke it";
  return new JunjoError({ code: "api_key_refused", message });
}
