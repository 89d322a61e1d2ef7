// Step 3: find a clan, and join it, apply to it, accept its invitation, or found another.
import { $, button, element, onSubmit, paced, row } from "./page.js";
import { junjo } from "./player.js";

export const readLobby = paced(0.6, async () => {
  const [clans, invitations, applications] = await Promise.all([
    junjo.groups.list({ kind: "clan", q: $("#search").value.trim() || undefined, limit: 12 }),
    junjo.invitations.mine(),
    junjo.joinRequests.mine(),
  ]);
  $("#invitations").replaceChildren(...invitations.items.map(invitationRow));
  const rows = clans.items.map((clan) => {
    const application = applications.items.find(({ group }) => group.id === clan.id)?.request;
    const size = `${clan.memberCount} of ${clan.maxMembers}`;
    return row(clan.name, [size, clan.properties.motto].filter(Boolean).join(" · "), wayInto(clan, application));
  });
  $("#clans").replaceChildren(...(rows.length ? rows : [element("li", {}, "No clan has that name.")]));
});

/** Offer only the way in that this clan has. A player who gets in hears of it as an event. */
function wayInto(clan, application) {
  if (application) {
    return button("Withdraw", () => junjo.joinRequests.withdraw(clan.id, application.id).then(readLobby), "quiet");
  }
  if (clan.memberCount >= clan.maxMembers) return "Full";
  if (clan.visibility === "public") return button("Join", () => junjo.groups.join(clan.id));
  if (clan.acceptsRequests) return button("Apply", () => junjo.joinRequests.create(clan.id).then(readLobby));
  return "By invitation";
}

function invitationRow({ group, invitation }) {
  const accept = button("Accept", () => junjo.invitations.accept(invitation.code));
  const decline = button("Decline", () => junjo.invitations.decline(invitation.code).then(readLobby), "quiet");
  return row(group.name, "has invited you", accept, decline);
}

$("#search").oninput = readLobby;

onSubmit("#found", ({ name, motto, byApplication }) =>
  junjo.groups.create({
    kind: "clan",
    name,
    properties: motto ? { motto } : {},
    visibility: byApplication ? "invite-only" : "public",
    acceptsRequests: Boolean(byApplication),
  }),
);
