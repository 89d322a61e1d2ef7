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
export function attempt<T>({ url, fetch, timeout }: Settings, { method, path, query, body, headers, signal }: Request, read: (response: Response, restartClock: (seconds: number) => void) => Promise<T>): Promise<T>;
/** @param {Response} response */
export function readJson(response: Response): Promise<any>;
/**
 * @template T
 * @param {Settings} settings
 * @param {() => Promise<T>} send
 * @param {AbortSignal} [signal]
 */
export function retrying<T>({ maxRetries, maxRetryAfter }: Settings, send: () => Promise<T>, signal?: AbortSignal): Promise<T>;
/**
 * The wait is random, so that the players whom one restart has cut off do not all come back at once.
 * @param {number} failures
 * @param {number | undefined} atLeast Seconds.
 * @param {AbortSignal} [signal] Ends the wait early.
 * @returns {Promise<void>}
 */
export function backOff(failures: number, atLeast: number | undefined, signal?: AbortSignal): Promise<void>;
/** @param {number} bytes */
export function randomHex(bytes: number): string;
export type Settings = {
    /**
     * The server's address, with any path that it is served under.
     */
    url: string;
    /**
     * The seconds that one attempt may take. The default is 10.
     */
    timeout: number;
    /**
     * Attempts after the first. The default is 3.
     */
    maxRetries: number;
    /**
     * The longest `Retry-After` to wait out, in seconds. The default is 30.
     */
    maxRetryAfter: number;
    fetch: typeof fetch;
};
export type Request = {
    method: string;
    path: string;
    query?: Record<string, unknown> | undefined;
    body?: string | undefined;
    headers?: Record<string, string> | undefined;
    signal?: AbortSignal | undefined;
};
