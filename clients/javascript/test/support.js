// The server is a real one, which tests/javascript/test_client.py starts and names in the environment.
import { once } from "node:events";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Junjo } from "junjo-client";

export const { JUNJO_URL: url, JUNJO_GAME_ID: gameId, JUNJO_API_KEY: apiKey } = process.env;

/** A request of the game's own server. */
export async function asServer(method, path, body) {
  const headers = { Authorization: `Bearer ${apiKey}` };
  const response = await fetch(`${url}/v1${path}`, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
  return response.status === 204 ? undefined : response.json();
}

export const mint = (userId, body = {}) => asServer("POST", `/users/${encodeURIComponent(userId)}/tokens`, body);
export const notify = (player, code) => asServer("POST", `/users/${encodeURIComponent(player.userId)}/notices`, { code });
export const guest = (options) => Junjo.signIn({ url, gameId, guestSecret: crypto.randomUUID(), ...options });
export const found = (player) => player.groups.create({ kind: "clan", name: "Otters", visibility: "public" });

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 3000) throw new Error(`gave up waiting for ${condition}`);
    await sleep(20);
  }
}

/** Subscribe for the length of a test, and collect all that the subscription says. */
export function follow(test, player, options) {
  const heard = { events: [], stale: [], statuses: [], errors: [] };
  heard.subscription = player.events({
    onEvent: (event) => heard.events.push(event),
    onStale: (stale) => heard.stale.push(stale.groupId ?? stale.what),
    onStatus: (status) => heard.statuses.push(status),
    onError: (error) => heard.errors.push(error),
    ...options,
  });
  heard.codes = () => heard.events.filter((event) => event.type === "notice").map((event) => event.code);
  test.after(() => heard.subscription.close());
  return heard;
}

/**
 * A proxy in front of the server. `meddle(request, response, pass)` may respond itself. `pass()` forwards
 * the request and its response, and `pass(take)` gives the server's response to `take` instead.
 */
export async function proxy(test, meddle) {
  const requests = [];
  const server = http.createServer((request, response) => {
    requests.push(request);
    const relay = (upstream) => upstream.pipe(response.writeHead(upstream.statusCode, upstream.headers));
    meddle(request, response, (take = relay) => {
      const forwarded = http.request(url + request.url, { method: request.method, headers: request.headers }, take);
      response.on("close", () => forwarded.destroy());
      request.pipe(forwarded.on("error", () => response.destroy()));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  test.after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
