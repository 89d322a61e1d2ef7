/** @typedef {import("./http.js").Settings} Settings */
/** @typedef {Junjo & import("../types/api.js").Resources} Client */
/** One player's connection to one game. Make it with `Junjo.signIn`. */
export class Junjo {
    /**
     * @param {{url: string} & Partial<Settings> & import("./session.js").Credentials} options
     * @returns {Promise<Client>}
     */
    static signIn(options: {
        url: string;
    } & Partial<Settings> & import("./session.js").Credentials): Promise<Client>;
    /**
     * @private
     * @param {Session} session
     */
    private constructor();
    /** The signed-in player. */
    get userId(): string;
    /**
     * Follow all that the player may see, until you close the subscription.
     * @param {import("./subscription.js").SubscriptionOptions} options
     */
    events(options: import("./subscription.js").SubscriptionOptions): Subscription;
    /** Close the subscriptions, and refuse further calls. To sign out everywhere, first call `tokens.endAll()`. */
    signOut(): void;
    #private;
}
export type Settings = import("./http.js").Settings;
export type Client = Junjo & import("../types/api.js").Resources;
import { Subscription } from "./subscription.js";
