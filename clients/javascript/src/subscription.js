// Following the player's events: as a stream where that works, and by long poll where it does not.
import { JunjoError } from "./errors.js";
import { framesOf } from "./frames.js";
import { backOff, readJson } from "./http.js";

/** @typedef {import("../types/schema.js").components["schemas"]["Event"]} Event */
/** @typedef {"connecting" | "streaming" | "polling" | "closed"} Status */

/**
 * What must be read afresh, since events alone do not keep it right.
 * @typedef {{what: "everything"} | {what: "profiles"} | {what: "group", groupId: string}} Stale
 */

/**
 * @typedef {object} SubscriptionOptions
 * @property {(event: Event) => void} onEvent Gets each event once, in order.
 * @property {(stale: Stale) => void} [onStale]
 * @property {(status: Status) => void} [onStatus]
 * @property {(cursor: string) => void} [onCursor] Save it, and give it as `after` on the next visit.
 * @property {(error: JunjoError) => void} [onError] The subscription has ended for good, as by a ban.
 * @property {string | null} [after] A saved cursor, or `"start"`. Without one the events begin now.
 * @property {string[]} [types]
 * @property {boolean} [poll] Never try to stream.
 * @property {number} [heartbeat] The server's `JUNJO_HEARTBEAT_SECONDS`, if that is not 30.
 */

const POLL_SECONDS = 25;
// After this many streams in a row have failed where a poll did not, it polls for a while.
const MAX_FAILED_STREAMS = 2;
const POLL_FOR_MS = 300_000;
// A stream that ends sooner than this counts as having failed.
const SOUND_STREAM_MS = 5000;

export class Subscription {
  /** @type {Status} */
  status = "connecting";
  /** @type {string | undefined} */
  cursor;
  #session;
  #options;
  #closer = new AbortController();
  #failedStreams = 0;
  #pollUntil = 0;
  /** @type {"everything" | "profiles" | undefined} */
  #staleOnConnecting;
  /** @type {Map<string, boolean>} */
  #isOwnerOf = new Map();

  /**
   * @param {import("./session.js").Session} session
   * @param {SubscriptionOptions} options
   */
  constructor(session, options) {
    this.#session = session;
    this.#options = options;
    this.#staleOnConnecting = "everything";
    this.cursor = options.after || undefined;
    this.#follow();
  }

  close() {
    this.#setStatus("closed");
    this.#closer.abort();
  }

  async #follow() {
    for (let failures = 0; this.status !== "closed"; ) {
      try {
        if (this.#options.poll || Date.now() < this.#pollUntil) {
          await this.#poll(this.status === "polling" ? POLL_SECONDS : 0);
          this.#connected("polling");
        } else {
          await this.#streamOrElsePoll();
          await backOff(0, 0, this.#closer.signal);
        }
        failures = 0;
      } catch (error) {
        await this.#recover(/** @type {JunjoError} */ (error), failures++);
      }
    }
  }

  /**
   * @param {JunjoError} error
   * @param {number} failures
   */
  async #recover(error, failures) {
    if (this.status === "closed") return;
    this.#disconnected();
    // A proxy's own 404 during a deployment, or a captive portal's 403, says nothing about the player.
    const isJunjos = error.code !== "unknown";
    // A cursor of another game, or of a database that has been replaced, is a 400.
    if (isJunjos && this.cursor && (error.code === "cursor_expired" || error.status === 400)) {
      this.cursor = undefined;
      this.#staleOnConnecting = "everything";
    } else if (error.isTemporary || !isJunjos) {
      await backOff(failures, error.retryAfter, this.#closer.signal);
    } else {
      this.#tell(this.#options.onError ?? rethrow, error);
      this.close();
    }
  }

  /** If the poll after a failed stream fails too, the server is away. If not, streams do not get through. */
  async #streamOrElsePoll() {
    this.#disconnected();
    const token = await this.#session.token();
    const isSound = await this.#stream();
    this.#disconnected();
    if (isSound) {
      this.#failedStreams = 0;
      return;
    }
    await this.#poll(0);
    if (token !== (await this.#session.token())) return; // It ended with its token.
    if (++this.#failedStreams >= MAX_FAILED_STREAMS) this.#pollUntil = Date.now() + POLL_FOR_MS;
  }

  /** Resolves when the stream has ended, with whether it had worked. */
  async #stream() {
    const silence = 2.5 * (this.#options.heartbeat ?? 30);
    let [openedAt, heardAt] = [Infinity, 0];
    /** @type {(response: Response, restartClock: (seconds: number) => void) => Promise<void>} */
    const read = async ({ body, headers }, restartClock) => {
      if (!body || !headers.get("Content-Type")?.startsWith("text/event-stream")) return;
      for await (const frames of framesOf(body)) {
        restartClock(silence);
        heardAt = Date.now();
        for (const { id, data } of frames) {
          openedAt = Math.min(openedAt, heardAt);
          this.#connected("streaming");
          this.#deliver(data ? [JSON.parse(data)] : [], id);
        }
      }
      heardAt = Date.now();
    };
    try {
      await this.#session.send(this.#request({}, { Accept: "text/event-stream" }), read);
    } catch (error) {
      // A refusal of Junjo's own would be the poll's too.
      if (!(error instanceof JunjoError) || (error.status && error.code !== "unknown")) throw error;
    }
    return heardAt - openedAt >= SOUND_STREAM_MS;
  }

  /** @param {number} wait */
  async #poll(wait) {
    const startedAt = Date.now();
    const page = await this.#session.send(this.#request({ wait, limit: 100 }), readJson, wait + 10);
    this.#deliver(page.items, page.nextCursor);
    // The server ends a poll early when the player has too many.
    const wasCutShort = wait && !page.items.length && Date.now() - startedAt < 1000;
    if (wasCutShort) await backOff(1, 0, this.#closer.signal);
  }

  /**
   * @param {Record<string, unknown>} query
   * @param {Record<string, string>} [headers]
   */
  #request(query, headers) {
    const path = `/users/${encodeURIComponent(this.#session.userId)}/events`;
    const types = this.#options.types?.join(",");
    const { signal } = this.#closer;
    return { method: "GET", path, query: { ...query, types, after: this.cursor }, headers, signal };
  }

  /**
   * @param {Event[]} events
   * @param {string | undefined} cursor What follows them. Presence and profiles have none.
   */
  #deliver(events, cursor) {
    for (const event of events) {
      if (event.type === "stream.reset") {
        this.#tell(this.#options.onStale, { what: "everything" });
        continue;
      }
      this.#tell(this.#options.onEvent, event);
      const groupId = this.#groupWithNewRights(event);
      if (groupId) this.#tell(this.#options.onStale, { what: "group", groupId });
    }
    if (cursor && cursor !== this.cursor && this.status !== "closed") {
      this.cursor = cursor;
      this.#tell(this.#options.onCursor, cursor);
    }
  }

  /**
   * The group of which the player may now see more or less.
   * @param {any} event
   * @returns {string | undefined}
   */
  #groupWithNewRights({ type, groupId, userId, group }) {
    const me = this.#session.userId;
    if (type === "group.updated") {
      const was = this.#isOwnerOf.get(groupId);
      this.#isOwnerOf.set(groupId, group.ownerUserId === me);
      return was === this.#isOwnerOf.get(groupId) ? undefined : groupId;
    }
    const isAboutMe = userId === me && /^(member\.(joined|left|banned)|role\.changed|permission\.override)/.test(type);
    return isAboutMe || /^permission\.(granted|revoked)|^group\.deleted/.test(type) ? groupId : undefined;
  }

  /** @param {Status} status */
  #connected(status) {
    const what = this.#staleOnConnecting;
    this.#staleOnConnecting = undefined;
    this.#setStatus(status);
    if (what) this.#tell(this.#options.onStale, { what });
  }

  #disconnected() {
    this.#staleOnConnecting ??= "profiles";
    this.#setStatus("connecting");
  }

  /** @param {Status} status */
  #setStatus(status) {
    if (this.status === status || this.status === "closed") return;
    this.status = status;
    callSafely(this.#options.onStatus, status);
  }

  /**
   * @template T
   * @param {((value: T) => void) | undefined} listener
   * @param {NoInfer<T>} value
   */
  #tell(listener, value) {
    if (this.status !== "closed") callSafely(listener, value);
  }
}

/**
 * A listener's own error is reported as uncaught, and does not pass for a broken connection.
 * @template T
 * @param {((value: T) => void) | undefined} listener
 * @param {T} value
 */
function callSafely(listener, value) {
  try {
    listener?.(value);
  } catch (error) {
    queueMicrotask(() => rethrow(error));
  }
}

/** @param {unknown} error */
function rethrow(error) {
  throw error;
}
