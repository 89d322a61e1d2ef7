/** @param {Response} response */
export function errorFrom(response: Response): Promise<JunjoError>;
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
    constructor(body: Omit<ErrorBody, "status"> & {
        status?: number;
    }, { retryAfter, cause }?: {
        retryAfter?: number;
        cause?: unknown;
    });
    code: string;
    status: number;
    /** Which rule refused a player, or why a sign-in failed. */
    reason: "server_only" | "not_self" | "not_a_member" | "owner_only" | "missing_permission" | "rank_too_low" | "not_reachable" | "unknown_game" | "guests_off" | "short_secret" | "malformed" | "unknown_issuer" | "keys_unavailable" | "bad_signature" | "wrong_audience" | "wrong_claim" | "no_expiry" | "expired" | "not_yet_valid" | "bad_user_id" | "reserved_prefix" | undefined;
    /** The seconds that the server asked to wait. */
    retryAfter: number | undefined;
    /** The whole error, with the fields that only some have, such as `permission` and `retryAt`. */
    details: Omit<{
        code: string;
        status: number;
        message: string;
        requestId?: string;
        reason?: ("server_only" | "not_self" | "not_a_member" | "owner_only" | "missing_permission" | "rank_too_low" | "not_reachable") | ("unknown_game" | "guests_off" | "short_secret" | "malformed" | "unknown_issuer" | "keys_unavailable" | "bad_signature" | "wrong_audience" | "wrong_claim" | "no_expiry" | "expired" | "not_yet_valid" | "bad_user_id" | "reserved_prefix");
        permission?: string;
        counter?: string;
        step?: number;
        field?: string;
        property?: string;
        retryAt?: string;
        expiresAt?: string | null;
    }, "status"> & {
        status?: number;
    };
    /** Whether the same request may well succeed later. */
    get isTemporary(): boolean;
}
export type ErrorBody = import("../types/schema.js").components["schemas"]["Error"];
