// Step 7: events as sentences, including those from while the player was away.
import { $, element, toast } from "./page.js";
import { junjo, nameOf, profiles } from "./player.js";

const KEPT = 12;

// A replay names the same few players and ranks many times, so each is fetched once.
const lookups = new Map();
function lookUp(resource, id) {
  if (!lookups.has(id)) lookups.set(id, resource.get(id).catch(() => void lookups.delete(id)));
  return lookups.get(id);
}

const roleNameOf = async (roleId) => (await lookUp(junjo.roles, roleId))?.name ?? "another rank";

async function sentenceFor(event) {
  const userId = event.userId ?? event.invitation?.targetUserId;
  if (userId && !profiles.get(userId)?.displayName) {
    const profile = await lookUp(junjo.profiles, userId);
    profiles.set(userId, { ...profile, ...profiles.get(userId), displayName: profile?.displayName });
  }
  const isMe = userId === junjo.userId;
  const [who, was] = isMe ? ["You", "were"] : [nameOf(userId), "was"];
  switch (event.type) {
    case "member.joined":
      return `${who} joined the clan.`;
    case "member.left":
      return event.reason === "kicked" ? `${who} ${was} kicked from the clan.` : `${who} left the clan.`;
    case "member.banned":
      return `${who} ${was} banned from the clan.`;
    case "member.invited":
      return `${who} ${was} invited.`;
    case "join_request.created":
      return `${who} applied to join.`;
    case "join_request.rejected":
      return `${who} ${was} turned down.`;
    case "role.changed":
      return event.added.length && `${who} ${isMe ? "are" : "is"} now ${await roleNameOf(event.added[0])}.`;
    case "permission.override.set":
      return event.override.permission === "junjo.chat" && `${who} ${was} muted.`;
    case "permission.override.cleared":
      return event.override.permission === "junjo.chat" && `${who} can speak again.`;
    case "group.deleted":
      return "The clan was disbanded.";
  }
}

export async function tellNews(event, wasAway) {
  // It takes its place at once, since looking up a name must not change the order.
  const item = element("li", { hidden: true });
  $("#news").prepend(item);
  const sentence = await sentenceFor(event);
  if (!sentence) return item.remove();
  item.append(element("div", {}, sentence, wasAway && element("small", {}, "While you were away")));
  item.hidden = false;
  if (wasAway && sentence.startsWith("You ")) toast(`While you were away: ${sentence}`);
  for (const old of [...$("#news").children].filter(({ hidden }) => !hidden).slice(KEPT)) old.remove();
}
