// Every route that is open to a player's token. `{me}` is the signed-in player, and each other
// placeholder is an argument. The methods and their types are both made from this table.
const G = "/groups/{groupId}";
const M = `${G}/members/{userId}`;
const ME = "/users/{me}";

export const ROUTES = {
  groups: {
    list: "GET /groups",
    mine: `GET ${ME}/groups`,
    ofPlayer: "GET /users/{userId}/groups",
    get: `GET ${G}`,
    create: "POST /groups",
    update: `PATCH ${G}`,
    delete: `DELETE ${G}`,
    restore: `POST ${G}/restore`,
    join: `POST ${G}/join`,
    leave: `POST ${G}/leave`,
    setOwner: `PUT ${G}/owner`,
    setParent: `PUT ${G}/parent`,
    children: `GET ${G}/children`,
    audit: `GET ${G}/audit`,
    banHistory: `GET ${G}/bans/history`,
  },
  kinds: {
    list: "GET /kinds",
    get: "GET /kinds/{kind}",
  },
  members: {
    list: `GET ${G}/members`,
    get: `GET ${M}`,
    getById: "GET /members/{memberId}",
    update: `PATCH ${M}`,
    kick: `POST ${M}/kick`,
    ban: `POST ${M}/ban`,
    unban: `DELETE ${M}/ban`,
    assignRole: `POST ${M}/roles/{roleId}`,
    unassignRole: `DELETE ${M}/roles/{roleId}`,
  },
  roles: {
    list: `GET ${G}/roles`,
    get: "GET /roles/{roleId}",
    create: `POST ${G}/roles`,
    update: "PATCH /roles/{roleId}",
    delete: "DELETE /roles/{roleId}",
    grant: "POST /roles/{roleId}/permissions",
    revoke: "DELETE /roles/{roleId}/permissions/{permission}",
  },
  permissions: {
    check: "GET /permissions/check?userId={me}",
    checkBatch: "POST /permissions/check-batch",
    mine: `GET ${G}/members/{me}/effective-permissions`,
    effective: `GET ${M}/effective-permissions`,
    overrides: `GET ${M}/permissions`,
    setOverride: `POST ${M}/permissions/{permission}`,
    clearOverride: `DELETE ${M}/permissions/{permission}`,
  },
  invitations: {
    mine: `GET ${ME}/invitations`,
    list: `GET ${G}/invitations`,
    get: "GET /invitations/{code}",
    create: `POST ${G}/invitations`,
    revoke: "DELETE /invitations/{code}",
    accept: "POST /invitations/{code}/accept",
    decline: "POST /invitations/{code}/decline",
  },
  joinRequests: {
    mine: `GET ${ME}/join-requests`,
    list: `GET ${G}/join-requests`,
    get: `GET ${G}/join-requests/{requestId}`,
    create: `POST ${G}/join-requests`,
    approve: `POST ${G}/join-requests/{requestId}/approve`,
    reject: `POST ${G}/join-requests/{requestId}/reject`,
    withdraw: `POST ${G}/join-requests/{requestId}/withdraw`,
  },
  relationships: {
    list: `GET ${G}/relationships`,
    get: `GET ${G}/relationships/{otherId}`,
    set: `PUT ${G}/relationships/{otherId}`,
    clear: `DELETE ${G}/relationships/{otherId}`,
  },
  proposals: {
    list: `GET ${G}/proposals`,
    create: `POST ${G}/proposals`,
    accept: "POST /proposals/{proposalId}/accept",
    decline: "POST /proposals/{proposalId}/decline",
    withdraw: "POST /proposals/{proposalId}/withdraw",
  },
  counters: {
    get: `GET ${G}/counters`,
    ofMember: `GET ${M}/counters`,
    ranking: "GET /rankings/{counter}",
    memberRanking: `GET ${G}/rankings/{counter}`,
    periods: "GET /counters/{counter}/periods",
  },
  channels: {
    list: `GET ${G}/channels`,
    history: `GET ${G}/channels/{channel}/messages`,
    post: `POST ${G}/channels/{channel}/messages`,
    markRead: `PUT ${G}/channels/{channel}/read`,
  },
  conversations: {
    list: `GET ${ME}/conversations`,
    history: `GET ${ME}/conversations/{otherUserId}/messages`,
    post: `POST ${ME}/conversations/{otherUserId}/messages`,
    markRead: `PUT ${ME}/conversations/{otherUserId}/read`,
  },
  messages: {
    delete: "DELETE /messages/{messageId}",
  },
  reports: {
    create: "POST /reports",
  },
  profiles: {
    mine: `GET ${ME}/profile`,
    get: "GET /users/{userId}/profile",
    list: "GET /profiles",
    update: `PATCH ${ME}/profile`,
  },
  friends: {
    list: `GET ${ME}/friends`,
    ofPlayer: "GET /users/{userId}/friends",
    relationship: `GET ${ME}/friends/{otherUserId}/relationship`,
    remove: `DELETE ${ME}/friends/{otherUserId}`,
    suggestions: `GET ${ME}/friends/suggestions`,
    visibility: `GET ${ME}/visibility`,
    setVisibility: `PATCH ${ME}/visibility`,
  },
  friendRequests: {
    list: `GET ${ME}/friend-requests`,
    send: `POST ${ME}/friend-requests`,
    accept: "POST /friend-requests/{friendRequestId}/accept",
    decline: "POST /friend-requests/{friendRequestId}/decline",
    cancel: "DELETE /friend-requests/{friendRequestId}",
  },
  friendTags: {
    list: `GET ${ME}/friend-tags`,
    create: `POST ${ME}/friend-tags`,
    update: "PATCH /friend-tags/{tagId}",
    delete: "DELETE /friend-tags/{tagId}",
    set: `PUT ${ME}/friends/{otherUserId}/tags`,
  },
  blocks: {
    list: `GET ${ME}/blocks`,
    add: `POST ${ME}/blocks`,
    remove: `DELETE ${ME}/blocks/{otherUserId}`,
  },
  inbox: {
    read: `GET ${ME}/events?addressed=true`,
  },
  tokens: {
    whoami: "GET /whoami",
    endAll: `DELETE ${ME}/tokens`,
  },
};

/** @param {string} route A value of the table. */
export function parseRoute(route) {
  const [method, path, fixedQuery = ""] = route.split(/[ ?]/);
  const parameters = Array.from(path.matchAll(/\{(?!me\})(\w+)\}/g), (match) => match[1]);
  return { method, path, fixedQuery, parameters, hasBody: method !== "GET" && method !== "DELETE" };
}
