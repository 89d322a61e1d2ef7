// Never run. It compiles only if the types allow what they should, and refuse each marked line.
import { Junjo, JunjoError, type Schemas } from "junjo-client";

const junjo = await Junjo.signIn({ url: "", gameId: "", guestSecret: "" });
const group: Schemas["Group"] = await junjo.groups.create({ kind: "clan", name: "Otters" });
await junjo.groups.join(group.id);
await junjo.members.kick(group.id, "bo", { reason: "Away" }, { idempotencyKey: "1" });
(await junjo.members.list(group.id)).nextCursor satisfies string | null;
for await (const member of junjo.members.list(group.id, { include: "profile" })) {
  member.profile?.online satisfies boolean | null | undefined;
}

junjo.events({
  onEvent(event) {
    if (event.type === "message.created") event.message.text satisfies string | null;
    if (event.type === "presence.changed") event.online satisfies boolean;
    // @ts-expect-error: not every event has one
    event.message;
  },
  onStale: (stale) => stale.what === "group" && junjo.groups.get(stale.groupId),
  onError: (error: JunjoError) => error.reason === "rank_too_low",
});

// @ts-expect-error: a group needs a name
await junjo.groups.create({ kind: "clan" });
// @ts-expect-error: it is no visibility
await junjo.groups.update(group.id, { visibility: "hidden" });
// @ts-expect-error: the member is missing
await junjo.members.kick(group.id);
// @ts-expect-error: one group is no list
for await (const _ of junjo.groups.get(group.id));
// @ts-expect-error: webhooks are closed to a token
junjo.webhooks;
// @ts-expect-error: a key is no way in
await Junjo.signIn({ url: "", apiKey: "" });
// @ts-expect-error: there is no such reason
(error: JunjoError) => error.reason === "rank_too_high";
