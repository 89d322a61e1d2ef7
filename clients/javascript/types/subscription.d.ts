export class Subscription {
    /**
     * @param {import("./session.js").Session} session
     * @param {SubscriptionOptions} options
     */
    constructor(session: import("./session.js").Session, options: SubscriptionOptions);
    /** @type {Status} */
    status: Status;
    /** @type {string | undefined} */
    cursor: string | undefined;
    close(): void;
    #private;
}
export type Event = import("../types/schema.js").components["schemas"]["Event"];
export type Status = "connecting" | "streaming" | "polling" | "closed";
/**
 * What must be read afresh, since events alone do not keep it right.
 */
export type Stale = {
    what: "everything";
} | {
    what: "profiles";
} | {
    what: "group";
    groupId: string;
};
export type SubscriptionOptions = {
    /**
     * Gets each event once, in order.
     */
    onEvent: (event: Event) => void;
    onStale?: ((stale: Stale) => void) | undefined;
    onStatus?: ((status: Status) => void) | undefined;
    /**
     * Save it, and give it as `after` on the next visit.
     */
    onCursor?: ((cursor: string) => void) | undefined;
    /**
     * The subscription has ended for good, as by a ban.
     */
    onError?: ((error: JunjoError) => void) | undefined;
    /**
     * A saved cursor, or `"start"`. Without one the events begin now.
     */
    after?: string | null | undefined;
    types?: string[] | undefined;
    /**
     * Never try to stream.
     */
    poll?: boolean | undefined;
    /**
     * The server's `JUNJO_HEARTBEAT_SECONDS`, if that is not 30.
     */
    heartbeat?: number | undefined;
};
import { JunjoError } from "./errors.js";
