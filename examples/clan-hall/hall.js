// Step 4: the clan's members, and what the player may do to each. The server enforces the same rules, so
// hiding a button is a courtesy and not a defence.
import { readChat } from "./chat.js";
import { $, button, element, menu, paced, row, toast } from "./page.js";
import { junjo, nameOf, profiles, remember, report } from "./player.js";

const MUTE_MINUTES = 10;
let clan, roles, rights;
let members = [];

const may = (permission) =>
  rights.isOwner || rights.permissions.some((held) => held.permission === permission && held.allowed);
const roleOf = (member) => roles.find((role) => member.roles.includes(role.id)); // They come highest first.

function rankOf(userId) {
  const member = members.find((each) => each.userId === userId);
  return userId === clan.ownerUserId ? Infinity : ((member && roleOf(member)?.priority) ?? -Infinity);
}

const outranks = (userId) => rankOf(junjo.userId) > rankOf(userId);

export async function readHall(group) {
  const [page, itsRoles, myRights] = await Promise.all([
    junjo.members.list(group.id, { sort: "rank", include: "profile" }),
    junjo.roles.list(group.id),
    junjo.permissions.mine(group.id),
  ]);
  [clan, members, roles, rights] = [group, remember(page.items), itsRoles, myRights];
  const pending = { status: "pending", include: "profile" };
  const applicants = may("junjo.invite") ? (await junjo.joinRequests.list(clan.id, pending)).items : [];

  $("#clan").replaceChildren(element("bdi", {}, clan.name), element("small", {}, clan.properties.motto));
  $("#applicants").replaceChildren(...remember(applicants).map(applicantRow));
  $("#invite").hidden = $("#invitees").hidden = !may("junjo.invite");
  showMembers();
  await readChat(clan, (userId) => may("junjo.moderate") && outranks(userId));
}

export function showMembers() {
  const rows = members.map((member) => {
    const isMe = member.userId === junjo.userId;
    const isOnline = isMe || profiles.get(member.userId)?.online;
    const more = isMe ? "You" : button("More", () => openMenu(member), "quiet");
    const detail = `${roleOf(member)?.name ?? "No rank"} · ${isOnline ? "online" : "away"}`;
    const item = row(nameOf(member.userId), detail, more);
    item.className = isOnline ? "member online" : "member";
    return item;
  });
  $("#members").replaceChildren(...rows);
}

function applicantRow({ id, userId }) {
  const approve = button("Approve", () => junjo.joinRequests.approve(clan.id, id));
  const reject = button("Reject", () => junjo.joinRequests.reject(clan.id, id), "quiet");
  return row(nameOf(userId), "has applied", approve, reject);
}

async function openMenu(member) {
  const { userId } = member;
  const choices = {};
  if (may("junjo.assign") && outranks(userId)) {
    for (const role of roles.filter((each) => each !== roleOf(member) && each.priority < rankOf(junjo.userId))) {
      // Nobody can give a permission that they lack, and the leader's rank comes only with the clan.
      if (role !== roles[0] && role.permissions.every(may)) {
        const verb = role.priority > rankOf(userId) ? "Promote" : "Demote";
        choices[`${verb} to ${role.name}`] = () => setRank(member, role);
      }
    }
    // A mute is a denial of `junjo.chat` that runs out by itself.
    const overrides = await junjo.permissions.overrides(clan.id, userId);
    if (overrides.some((override) => override.permission === "junjo.chat" && !override.grant)) {
      choices.Unmute = () => junjo.permissions.clearOverride(clan.id, userId, "junjo.chat");
    } else {
      choices[`Mute for ${MUTE_MINUTES} minutes`] = () => mute(userId);
    }
  }
  if (rights.isOwner) choices["Hand the clan over"] = () => junjo.groups.setOwner(clan.id, { userId });
  if (may("junjo.kick") && outranks(userId)) choices.Kick = () => junjo.members.kick(clan.id, userId);
  choices["Report this name"] = () => report({ userId, category: "name" });
  menu(nameOf(userId), choices);
}

function mute(userId) {
  const expiresAt = new Date(Date.now() + MUTE_MINUTES * 60_000);
  return junjo.permissions.setOverride(clan.id, userId, "junjo.chat", { grant: false, expiresAt });
}

async function setRank({ userId, roles: held }, role) {
  await junjo.members.assignRole(clan.id, userId, role.id);
  for (const roleId of held.filter((id) => id !== role.id)) await junjo.members.unassignRole(clan.id, userId, roleId);
}

const findInvitees = paced(0.3, async () => {
  const q = $("#invite").value.trim();
  const found = q ? (await junjo.profiles.list({ q, limit: 5 })).items : [];
  const outsiders = found.filter(({ userId }) => !members.some((member) => member.userId === userId));
  const rows = outsiders.map((each) => row(each.displayName, "", button("Invite", () => invite(each))));
  $("#invitees").replaceChildren(...rows);
});

async function invite({ userId, displayName }) {
  await junjo.invitations.create(clan.id, { targetUserId: userId });
  toast(`${displayName} is invited.`);
  $("#invite").value = "";
  await findInvitees();
}

$("#invite").oninput = findInvitees;
$("#leave").onclick = () => menu(`Leave ${clan.name}?`, { "Leave the clan": () => junjo.groups.leave(clan.id) });
