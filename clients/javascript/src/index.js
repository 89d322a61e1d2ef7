export { Junjo } from "./client.js";
export { JunjoError } from "./errors.js";
export { savedGuestSecret } from "./session.js";

/** @typedef {import("../types/schema.js").components["schemas"]} Schemas Such as `Schemas["Group"]`. */
/** @typedef {import("./subscription.js").Subscription} Subscription */
/** @typedef {import("./client.js").Client} Client What `Junjo.signIn` resolves to. */
