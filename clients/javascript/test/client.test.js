import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Junjo, JunjoError, savedGuestSecret } from "junjo-client";
import { apiKey, asServer, follow, found, gameId, guest, mint, notify, proxy, until, url } from "./support.js";

const isStream = (request) => request.headers.accept === "text/event-stream";
const collect = async (items, all = []) => {
  for await (const item of items) all.push(item);
  return all;
};

describe("the client", { concurrency: true }, () => {
  it("signs the same guest in again from a saved secret", async () => {
    const saved = new Map();
    const storage = { getItem: (name) => saved.get(name) ?? null, setItem: (name, value) => saved.set(name, value) };
    const first = await guest({ guestSecret: savedGuestSecret(storage) });
    const second = await guest({ guestSecret: savedGuestSecret(storage), url: `${url}/v1/` });
    assert.match(first.userId, /^guest-/);
    assert.equal((await second.tokens.whoami()).userId, first.userId);
  });

  it("signs in with an identity token, and says why another fails", async () => {
    const player = await Junjo.signIn({ url, gameId, idToken: async () => process.env.JUNJO_ID_TOKEN });
    assert.equal(player.userId, "studio:ada");
    const refusal = { code: "sign_in_failed", reason: "malformed", status: 401 };
    await assert.rejects(Junjo.signIn({ url, gameId, idToken: "nonsense" }), refusal);
  });

  it("refuses an API key however it is given, and sends it nowhere", async (test) => {
    const front = await proxy(test, (request, response, pass) => pass());
    const refusal = { code: "api_key_refused", message: /can act as any player/ };
    const ways = [{ apiKey }, { token: apiKey }, { token: () => ({ token: apiKey }) }, { gameId, guestSecret: apiKey }];
    for (const way of [...ways, { gameId, idToken: () => apiKey }]) {
      await assert.rejects(Junjo.signIn({ url: front.url, ...way }), refusal);
    }
    assert.throws(() => new Junjo({ apiKey }), refusal);
    await assert.rejects(Junjo.signIn({ url: front.url, token: "the-admin-token" }), TypeError);
    assert.equal(front.requests.length, 0);
  });

  it("renews a token once for all who need it, before it runs out", async (test) => {
    const statuses = [];
    const front = await proxy(test, (request, response, pass) => {
      response.on("finish", () => statuses.push(response.statusCode));
      pass();
    });
    const tokens = [];
    const token = async () => {
      tokens.push(await mint("renewing"));
      return { ...tokens.at(-1), expiresAt: tokens.length > 1 ? undefined : new Date(Date.now() + 2000).toISOString() };
    };
    const player = await Junjo.signIn({ url: front.url, token });
    const renewAt = Date.now() + 1600;
    await until(() => Date.now() > renewAt);
    await Promise.all([player.profiles.mine(), player.groups.mine(), player.blocks.list()]);
    assert.equal(tokens.length, 2);
    assert.deepEqual(statuses, [200, 200, 200]);
  });

  it("gets a new token after a 401, but never another player's", async () => {
    let userId = "first/of two?";
    const player = await Junjo.signIn({ url, token: async () => (await mint(userId)).token });
    await player.tokens.endAll();
    assert.equal((await player.profiles.mine()).userId, userId);
    await player.tokens.endAll();
    userId = "second";
    await assert.rejects(player.profiles.mine(), { code: "player_changed" });
    player.signOut();
    await assert.rejects(player.profiles.mine(), { code: "signed_out" });
  });

  it("renews though the studio's server once hangs, and once sends an error page", async () => {
    const sound = () => mint("patient");
    const ways = [sound, () => new Promise(() => {}), () => "<h1>Bad gateway</h1>"];
    const player = await Junjo.signIn({ url, token: () => (ways.shift() ?? sound)(), timeout: 3 });
    await player.tokens.endAll();
    assert.equal((await player.profiles.mine(null, {})).userId, "patient");
    assert.equal(ways.length, 0);
  });

  it("makes a write once though its response is lost", async (test) => {
    let losses = 2;
    const front = await proxy(test, (request, response, pass) =>
      request.url === "/v1/groups" && losses-- > 0 ? pass(() => response.destroy()) : pass(),
    );
    const player = await guest({ url: front.url });
    const group = await found(player);
    assert.equal(losses, -1);
    assert.deepEqual((await player.groups.mine()).items.map((each) => each.group.id), [group.id]);
  });

  it("waits as long as Retry-After says, unless that is too long", async (test) => {
    const times = [];
    let wait = "2";
    const front = await proxy(test, (request, response, pass) => {
      if (request.url !== "/v1/whoami" || (times.push(Date.now()) === 2)) return pass();
      response.writeHead(503, { "Retry-After": wait }).end("<h1>Busy</h1>");
    });
    const player = await guest({ url: front.url });
    await player.tokens.whoami();
    assert.ok(times[1] - times[0] >= 2000);
    wait = "3600";
    await assert.rejects(player.tokens.whoami(), { code: "unknown", status: 503, retryAfter: 3600 });
    assert.equal(times.length, 3);
  });

  it("gives up on a silent server, and when it is told to", async (test) => {
    const front = await proxy(test, (request, response, pass) => request.method === "POST" && pass());
    const { token, userId } = await mint("impatient");
    const player = await Junjo.signIn({ url: front.url, token: { token, userId }, timeout: 0.2, maxRetries: 1 });
    await assert.rejects(player.groups.list(), { code: "timeout" });
    await assert.rejects(player.groups.list({}, { signal: AbortSignal.abort() }), { name: "AbortError" });
  });

  it("has a refusal's code, reason and details", async () => {
    const [ada, bo] = await Promise.all([guest(), guest()]);
    const { id } = await found(ada);
    await bo.groups.join(id);
    const error = await bo.members.kick(id, ada.userId).catch((error) => error);
    assert.ok(error instanceof JunjoError);
    const told = [error.status, error.code, error.reason, error.details.permission];
    assert.deepEqual(told, [403, "permission_denied", "missing_permission", "junjo.kick"]);
    assert.equal((await bo.permissions.check({ groupId: id, permission: "junjo.kick" })).allowed, false);
    for (const wrong of [undefined, "", "..", 7]) await assert.rejects(bo.members.get(id, wrong), /userId must be an id/);
  });

  it("iterates over every page, whatever its cursor is called", async () => {
    const [ada, ...others] = await Promise.all([guest(), guest(), guest(), guest()]);
    const { id } = await found(ada);
    const posted = [];
    for (const other of others) {
      await other.groups.join(id);
      await other.friendRequests.send({ targetJunjoUserId: ada.userId });
      posted.push((await other.channels.post(id, "general", { text: "Hello" })).id);
    }
    const idsOf = async (items) => (await collect(items)).map((item) => item.id);
    const lists = [
      (limit) => ada.members.list(id, { limit }),
      (limit) => ada.groups.audit(id, { limit, actions: ["member.joined", "group.created"] }),
      (limit) => ada.friendRequests.list({ limit }),
      (limit) => ada.channels.history(id, "general", { limit }),
    ];
    for (const list of lists) {
      const whole = await idsOf(list(100));
      assert.ok(whole.length >= 3);
      assert.deepEqual(await idsOf(list(1)), whole);
    }
    assert.deepEqual(await idsOf(ada.channels.history(id, "general", { limit: 1, after: posted[0] })), posted.slice(1));
  });

  it("streams events and presence, and says when a group must be read again", async (test) => {
    const [ada, bo] = await Promise.all([guest(), guest()]);
    const { id } = await found(ada);
    const heard = follow(test, bo);
    await until(() => heard.stale.length);
    await bo.groups.join(id);
    await ada.channels.post(id, "general", { text: "data: 😀\n\nid: 1\u2028" });
    follow(test, ada);
    await until(() => heard.events.some((event) => event.userId === ada.userId && event.online));
    await until(() => heard.events.some((event) => event.message?.text === "data: 😀\n\nid: 1\u2028"));
    assert.deepEqual(heard.stale, ["everything", id]);
    assert.deepEqual(heard.statuses, ["streaming"]);

    await asServer("POST", "/bans", { userId: bo.userId });
    await until(() => heard.subscription.status === "closed");
    assert.deepEqual(heard.errors.map((error) => error.code), ["banned"]);
  });

  it("loses no event while its tokens run out", async (test) => {
    let minted = 0;
    const player = await Junjo.signIn({ url, token: () => mint("brief", { expiresIn: minted++ ? "1h" : "3s" }) });
    const heard = follow(test, player);
    await until(() => heard.stale.length);
    const sent = [];
    while (!heard.stale.includes("profiles")) {
      await notify(player, String(sent.push(String(sent.length)) - 1));
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
    await until(() => heard.codes().length >= sent.length);
    assert.deepEqual([heard.codes(), minted, heard.subscription.status], [sent, 2, "streaming"]);
  });

  it("notices a connection that has gone silent, as after a sleep, and catches up", async (test) => {
    let freeze;
    const front = await proxy(test, (request, response, pass) =>
      pass((upstream) => {
        upstream.pipe(response.writeHead(upstream.statusCode, upstream.headers));
        if (isStream(request)) freeze = () => upstream.unpipe();
      }),
    );
    const player = await guest({ url: front.url });
    const heard = follow(test, player, { heartbeat: 1 });
    await until(() => heard.stale.length);
    freeze();
    await notify(player, "while asleep");
    await until(() => heard.stale.length > 1);
    await until(() => heard.codes().length);
    assert.deepEqual([heard.codes(), heard.stale.slice(0, 2)], [["while asleep"], ["everything", "profiles"]]);
  });

  for (const [trouble, meddle] of Object.entries({
    refuses: (response) => response.writeHead(403).end("Streams are not allowed here"),
    buffers: () => {},
  })) {
    it(`falls back to the long poll behind a proxy that ${trouble} streams`, async (test) => {
      const front = await proxy(test, (request, response, pass) => (isStream(request) ? meddle(response) : pass()));
      const { token, userId } = await mint(trouble);
      const player = await Junjo.signIn({ url: front.url, token: { token, userId }, timeout: 1 });
      const heard = follow(test, player);
      await until(() => heard.subscription.cursor);
      await notify(player, "early");
      await until(() => heard.subscription.status === "polling");
      await notify(player, "late");
      await until(() => heard.codes().length === 2);
      assert.deepEqual([heard.codes(), heard.stale], [["early", "late"], ["everything"]]);
      assert.ok(front.requests.length < 10);
    });
  }

  it("keeps its place through refusals that are a proxy's own", async (test) => {
    const refusals = [];
    const front = await proxy(test, (request, response, pass) =>
      refusals.length ? response.writeHead(refusals.shift()).end("No such backend") : pass(),
    );
    const player = await guest({ url: front.url });
    const { nextCursor: after } = await player.inbox.read();
    await notify(player, "meanwhile");
    refusals.push(404, 400);
    const heard = follow(test, player, { after, poll: true });
    await until(() => heard.stale.length || heard.errors.length);
    assert.deepEqual([heard.codes(), heard.errors], [["meanwhile"], []]);
  });

  it("does not loop over the inbox, whose pages never end", async () => {
    const page = (await guest()).inbox.read({ after: "start" });
    assert.ok((await page).nextCursor);
    assert.equal(page[Symbol.asyncIterator], undefined);
  });

  it("goes on from a saved cursor, and starts afresh from one that is no good", async (test) => {
    const player = await guest();
    let saved;
    const first = follow(test, player, { onCursor: (cursor) => (saved = cursor) });
    await until(() => saved);
    first.subscription.close();
    await notify(player, "while away");
    const [second, lost] = [saved, "1-0123456789abcdef0123"].map((after) => follow(test, player, { after }));
    await until(() => second.codes().length && lost.stale.length);
    await notify(player, "now");
    await until(() => second.codes().length === 2 && lost.codes().length);
    assert.deepEqual([first.codes(), second.codes(), lost.codes()], [[], ["while away", "now"], ["now"]]);
    assert.deepEqual((await player.inbox.read({ after: saved })).items.map((event) => event.code), second.codes());
  });
});
