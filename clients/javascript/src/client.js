import { retrying } from "./http.js";
import { resourcesFor } from "./resources.js";
import { Session } from "./session.js";
import { Subscription } from "./subscription.js";

/** @typedef {import("./http.js").Settings} Settings */
/** @typedef {Junjo & import("../types/api.js").Resources} Client */

/** One player's connection to one game. Make it with `Junjo.signIn`. */
export class Junjo {
  #session;
  /** @type {Set<Subscription>} */
  #subscriptions = new Set();

  /**
   * @param {{url: string} & Partial<Settings> & import("./session.js").Credentials} options
   * @returns {Promise<Client>}
   */
  static async signIn(options) {
    const { url, timeout = 10, maxRetries = 3, maxRetryAfter = 30, fetch = globalThis.fetch } = options;
    const settings = { url: String(url).replace(/\/+(v1\/*)?$/, ""), timeout, maxRetries, maxRetryAfter, fetch };
    const session = new Session(settings, options);
    if (!/^https?:\/\//.test(url)) {
      throw new TypeError("url must be the server's address, such as https://junjo.example");
    }
    await retrying(settings, () => session.token());
    return Object.assign(new Junjo(session), resourcesFor(settings, session));
  }

  /**
   * @private
   * @param {Session} session
   */
  constructor(session) {
    if (!(session instanceof Session)) {
      // The original's SDK is made this way, with a key. A session says why that is refused.
      new Session(/** @type {any} */ ({}), typeof session === "string" ? { token: session } : session);
      throw new TypeError("use `await Junjo.signIn(options)`");
    }
    this.#session = session;
  }

  /** The signed-in player. */
  get userId() {
    return this.#session.userId;
  }

  /**
   * Follow all that the player may see, until you close the subscription.
   * @param {import("./subscription.js").SubscriptionOptions} options
   */
  events(options) {
    for (const earlier of this.#subscriptions) {
      if (earlier.status === "closed") this.#subscriptions.delete(earlier);
    }
    const subscription = new Subscription(this.#session, options);
    this.#subscriptions.add(subscription);
    return subscription;
  }

  /** Close the subscriptions, and refuse further calls. To sign out everywhere, first call `tokens.endAll()`. */
  signOut() {
    this.#session.isSignedOut = true;
    for (const subscription of this.#subscriptions) subscription.close();
  }
}
