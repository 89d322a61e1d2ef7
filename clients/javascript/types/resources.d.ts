/** @typedef {import("../types/api.js").CallOptions} CallOptions */
/**
 * @param {import("./http.js").Settings} settings
 * @param {import("./session.js").Session} session
 * @returns {import("../types/api.js").Resources}
 */
export function resourcesFor(settings: import("./http.js").Settings, session: import("./session.js").Session): import("../types/api.js").Resources;
export type CallOptions = import("../types/api.js").CallOptions;
