// Step 1: sign in. A client needs only the server's address and the game's id, and neither is a secret.
import { Junjo, savedGuestSecret } from "junjo-client";
import { halt, toast } from "./page.js";

export const junjo = await Junjo.signIn({
  url: location.origin,
  gameId: "00000000-0000-7000-8000-00000c1a4a11",
  // A real game would use localStorage. With sessionStorage, each tab is its own guest.
  guestSecret: savedGuestSecret(sessionStorage),
}).catch(halt);

/** The profiles that this page has seen, by user id. Events keep them current. */
export const profiles = new Map();

export const nameOf = (userId) => profiles.get(userId)?.displayName ?? (userId ? "A stranger" : "The game");

/** Remember the profiles that came with a list that was read with `include: "profile"`. */
export function remember(items) {
  for (const { profile } of items) if (profile) profiles.set(profile.userId, profile);
  return items;
}

export async function report(what) {
  await junjo.reports.create(what);
  toast("Reported to the moderators.");
}
