export { Junjo } from "./client.js";
export { JunjoError } from "./errors.js";
export { savedGuestSecret } from "./session.js";
/**
 * Such as `Schemas["Group"]`.
 */
export type Schemas = import("../types/schema.js").components["schemas"];
export type Subscription = import("./subscription.js").Subscription;
/**
 * What `Junjo.signIn` resolves to.
 */
export type Client = import("./client.js").Client;
