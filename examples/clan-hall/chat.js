// Step 5: chat. The history is read once, and then events bring each new message.
import { $, button, element, menu, onSubmit, paced } from "./page.js";
import { junjo, nameOf, remember, report } from "./player.js";

const KEPT = 100;
let clan, mayDelete, current;
let channels = [];
let messages = [];

export async function readChat(group, mayDeleteMessagesOf) {
  if (clan?.id !== group.id) current = undefined;
  [clan, mayDelete] = [group, mayDeleteMessagesOf];
  // It lists only the channels that this player may read.
  channels = (await junjo.channels.list(clan.id)).items;
  await open(channels.some(({ name }) => name === current) ? current : channels[0].name);
}

async function open(name) {
  if (name !== current) [current, messages] = [name, []];
  const shown = new Set(messages);
  const history = remember((await junjo.channels.history(clan.id, name, { include: "profile" })).items).reverse();
  if (name !== current) return;
  // Keep any that arrived while the history was on its way.
  const arrived = messages.filter((message) => !shown.has(message) && !history.some(({ id }) => id === message.id));
  messages = [...history, ...arrived];
  const channel = channels.find((each) => each.name === name);
  if (channel.unread && messages.length) await junjo.channels.markRead(...readMarker());
  channel.unread = 0;
  const { text } = $("#say").elements;
  text.disabled = $("#say button").disabled = !channel.canWrite;
  text.placeholder = channel.canWrite ? `Message #${name}` : "You are muted";
  showMessages();
}

export function hearMessage({ groupId, message, messageId }) {
  if (groupId !== clan?.id) return;
  if (messageId) {
    messages = messages.filter(({ id }) => id !== messageId);
  } else if (message.channel !== current) {
    const channel = channels.find(({ name }) => name === message.channel);
    if (channel) channel.unread += 1;
  } else if (message.text && !messages.some(({ id }) => id === message.id)) {
    messages = [...messages, message].slice(-KEPT);
    marker = readMarker();
    markReadSoon();
  }
  showMessages();
}

const readMarker = () => [clan.id, current, { messageId: messages.at(-1).id }];

// Not for each message, since a player's requests are limited.
let marker;
const markReadSoon = paced(2, () => junjo.channels.markRead(...marker).catch(() => {}));

export function showMessages() {
  const tabs = channels.map(({ name, unread }) => {
    const tab = button(unread ? `#${name} (${unread})` : `#${name}`, () => open(name), "quiet");
    return Object.assign(tab, { ariaCurrent: name === current });
  });
  $("#channels").replaceChildren(...tabs);
  const list = $("#messages");
  const wasAtEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 40;
  list.replaceChildren(...messages.map(messageRow));
  if (wasAtEnd) requestAnimationFrame(() => (list.scrollTop = list.scrollHeight));
}

function messageRow({ id, userId, text, createdAt }) {
  const isMine = userId === junjo.userId;
  const choices = {};
  if (isMine || mayDelete(userId)) choices["Delete the message"] = () => junjo.messages.delete(id);
  if (!isMine) choices["Report the message"] = () => report({ messageId: id, category: "abuse" });
  const time = new Date(createdAt).toLocaleTimeString([], { timeStyle: "short" });
  const more = Object.assign(button("⋯", () => menu(text, choices), "quiet"), { ariaLabel: "More" });
  const heading = element("small", {}, element("bdi", {}, nameOf(userId)), ` · ${time}`);
  const bubble = element("div", {}, heading, element("bdi", {}, text));
  return element("li", { className: isMine ? "mine" : "" }, bubble, more);
}

onSubmit("#say", ({ text }) => junjo.channels.post(clan.id, current, { text }));
