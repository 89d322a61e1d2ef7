/**
 * The guest secret that this storage holds, made at first use. The same secret is always the same player.
 * @param {Pick<Storage, "getItem" | "setItem">} storage Such as `localStorage`.
 */
export function savedGuestSecret(storage: Pick<Storage, "getItem" | "setItem">, name?: string): string;
export class Session {
    /**
     * @param {import("./http.js").Settings} settings
     * @param {Credentials} credentials
     */
    constructor(settings: import("./http.js").Settings, credentials: Credentials);
    userId: string;
    isSignedOut: boolean;
    /**
     * Make one attempt as the player, or two if the token turns out to have stopped working.
     * @template T
     * @param {import("./http.js").Request} request
     * @param {(response: Response, restartClock: (seconds: number) => void) => Promise<T>} read
     */
    send<T>(request: import("./http.js").Request, read: (response: Response, restartClock: (seconds: number) => void) => Promise<T>, timeout?: number): Promise<T>;
    token(): Promise<string>;
    #private;
}
export type Token = string | {
    token: string;
    expiresAt?: string;
    userId?: string;
};
/**
 * One of the three ways in. A function is called again for each renewal.
 */
export type Credentials = {
    gameId: string;
    guestSecret: string;
} | {
    gameId: string;
    idToken: string | (() => string | Promise<string>);
} | {
    token: Token | (() => Token | Promise<Token>);
};
