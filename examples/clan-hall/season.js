// Step 6: the season's ranking. A client only reads counters; the game's server awards the trophies.
import { $, element } from "./page.js";
import { junjo } from "./player.js";

export async function readRanking(clan) {
  const { items } = await junjo.counters.ranking("trophies", { kind: "clan", limit: 5 });
  if (clan && !items.some(({ group }) => group.id === clan.id)) items.push(...(await placeOf(clan)));
  const rows = items.map(({ rank, group, value }) =>
    element(
      "li",
      { className: group.id === clan?.id ? "mine" : "" },
      element("b", {}, rank),
      element("bdi", {}, group.name),
      element("small", {}, value.toLocaleString()),
    ),
  );
  $("#ranking").replaceChildren(...rows);
}

async function placeOf(clan) {
  try {
    return (await junjo.counters.ranking("trophies", { kind: "clan", around: clan.id, limit: 1 })).items;
  } catch (error) {
    if (error.code !== "not_found") throw error;
    return [{ rank: "–", group: clan, value: 0 }]; // It has won nothing yet.
  }
}
