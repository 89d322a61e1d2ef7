// Step 2: pick a name, then follow the player's events and show the screen that fits.
import { hearMessage, showMessages } from "./chat.js";
import { readHall, showMembers } from "./hall.js";
import { readLobby } from "./lobby.js";
import { tellNews } from "./news.js";
import { $, attempt, halt, onSubmit, paced } from "./page.js";
import { junjo, profiles } from "./player.js";
import { readRanking } from "./season.js";

let clan;

/** Read the whole screen afresh. That is a few requests, so the page does it for any rare event. */
const refresh = paced(1, async () => {
  clan = (await junjo.groups.mine({ kind: "clan" })).items[0]?.group;
  await Promise.all([clan ? readHall(clan) : readLobby(), readRanking(clan)]);
  $("#hall").hidden = !clan;
  $("#lobby").hidden = Boolean(clan);
});

// A player who has been away hears of hundreds of trophies at once.
const refreshRanking = paced(2, () => readRanking(clan));

function onEvent(event, wasAway) {
  if (event.type === "presence.changed") {
    profiles.set(event.userId, { ...profiles.get(event.userId), online: event.online });
    showMembers();
  } else if (event.type === "profile.updated") {
    profiles.set(event.profile.userId, event.profile);
    showMembers();
    showMessages();
  } else if (event.type.startsWith("message.")) {
    hearMessage(event);
  } else if (event.type.includes("counter")) {
    refreshRanking();
  } else {
    attempt(() => tellNews(event, wasAway));
    refresh();
  }
}

function enter(profile) {
  profiles.set(profile.userId, profile);
  $("#me").textContent = profile.displayName;
  $("#welcome").hidden = true;
  $("main").hidden = false;

  let connectedAt = Infinity;
  junjo.events({
    // With the cursor of the last visit, the server first replays what happened since.
    after: sessionStorage.cursor,
    onCursor: (cursor) => (sessionStorage.cursor = cursor),
    onEvent: (event) => onEvent(event, Date.parse(event.occurredAt) < connectedAt),
    onStale: refresh,
    onStatus(status) {
      connectedAt = status === "connecting" ? Infinity : Date.now();
      const isLive = status === "streaming" || status === "polling";
      $("#status").textContent = $("#status").dataset.status = isLive ? "live" : status;
    },
    onError: halt,
  });
  // Other clans' trophies and comings and goings are not among this player's events.
  setInterval(() => document.hidden || clan || refresh(), 10_000);
}

const profile = await junjo.profiles.mine().catch(halt);
$("#welcome").hidden = Boolean(profile.displayName);
onSubmit("#welcome", async ({ displayName }) => enter(await junjo.profiles.update({ displayName })));
if (profile.displayName) enter(profile);
