// Generated from /openapi.json by scripts/javascript-types. Do not edit.
import type { components } from "./schema.js";

type Schemas = components["schemas"];
type Nothing = Record<string, never>;

export interface CallOptions {
  signal?: AbortSignal;
  /** For a write that you may send again yourself. Otherwise each call gets a new one. */
  idempotencyKey?: string;
}

export interface Resources {
  groups: {
    /** List and search live groups, newest first unless they are sorted. `GET /v1/groups` */
    list(input?: Schemas["GroupListQuery"], options?: CallOptions): Promise<Schemas["GroupPage"]> & AsyncIterable<Schemas["Group"]>;
    /** List the live groups in which a player is active, newest membership first. `GET /v1/users/{userId}/groups` */
    mine(input?: Schemas["InboxGroupsQuery"], options?: CallOptions): Promise<Schemas["MembershipPage"]> & AsyncIterable<Schemas["Membership"]>;
    /** List the live groups in which a player is active, newest membership first. `GET /v1/users/{userId}/groups` */
    ofPlayer(userId: string, input?: Schemas["InboxGroupsQuery"], options?: CallOptions): Promise<Schemas["MembershipPage"]> & AsyncIterable<Schemas["Membership"]>;
    /** Read a group. `GET /v1/groups/{groupId}` */
    get(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Group"]>;
    /** Create a group. `POST /v1/groups` */
    create(input: Schemas["NewGroupBody"], options?: CallOptions): Promise<Schemas["Group"]>;
    /** Change a group. Metadata and requirements are replaced whole, and properties are merged. `PATCH /v1/groups/{groupId}` */
    update(groupId: string, input?: Schemas["GroupChangesBody"], options?: CallOptions): Promise<Schemas["Group"]>;
    /** Delete a group. It can be restored for 7 days, unless the delete is hard. `DELETE /v1/groups/{groupId}` */
    delete(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Group"]>;
    /** Undo a soft delete. `POST /v1/groups/{groupId}/restore` */
    restore(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Group"]>;
    /** Join a public group. `POST /v1/groups/{groupId}/join` */
    join(groupId: string, input?: Schemas["JoinBody"], options?: CallOptions): Promise<Schemas["Member"]>;
    /** Leave a group. `POST /v1/groups/{groupId}/leave` */
    leave(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Member"]>;
    /** Hand a group over to one of its members, or leave it without an owner. `PUT /v1/groups/{groupId}/owner` */
    setOwner(groupId: string, input: Schemas["OwnerBody"], options?: CallOptions): Promise<Schemas["Group"]>;
    /** Set or clear a group's parent. `PUT /v1/groups/{groupId}/parent` */
    setParent(groupId: string, input: Schemas["ParentBody"], options?: CallOptions): Promise<Schemas["Group"]>;
    /** List a group's live children, newest first. `GET /v1/groups/{groupId}/children` */
    children(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Group"][]>;
    /** Read a group's audit log, newest first. `GET /v1/groups/{groupId}/audit` */
    audit(groupId: string, input?: Schemas["GroupAuditListQuery"], options?: CallOptions): Promise<Schemas["AuditEntryPage"]> & AsyncIterable<Schemas["AuditEntry"]>;
    /** List the bans set and lifted in a group. `GET /v1/groups/{groupId}/bans/history` */
    banHistory(groupId: string, input?: Schemas["BanHistoryOfGroupQuery"], options?: CallOptions): Promise<Schemas["BanRecordPage"]> & AsyncIterable<Schemas["BanRecord"]>;
  };
  kinds: {
    /** List the game's policies by kind, as one page. `GET /v1/kinds` */
    list(input?: Nothing, options?: CallOptions): Promise<Schemas["PolicyPage"]> & AsyncIterable<Schemas["Policy"]>;
    /** Read the policy for a kind of group. `GET /v1/kinds/{kind}` */
    get(kind: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Policy"]>;
  };
  members: {
    /** List a group's members in every status, newest first, or its active ones by role, key or rank. `GET /v1/groups/{groupId}/members` */
    list(groupId: string, input?: Schemas["MemberListQuery"], options?: CallOptions): Promise<Schemas["MemberPage"]> & AsyncIterable<Schemas["Member"]>;
    /** Read a member by user id. `GET /v1/groups/{groupId}/members/{userId}` */
    get(groupId: string, userId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Member"]>;
    /** Read a member by member id. `GET /v1/members/{memberId}` */
    getById(memberId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Member"]>;
    /** Change a member's metadata or notes. `PATCH /v1/groups/{groupId}/members/{userId}` */
    update(groupId: string, userId: string, input?: Schemas["MemberChangesBody"], options?: CallOptions): Promise<Schemas["Member"]>;
    /** Remove a member, who may come back. `POST /v1/groups/{groupId}/members/{userId}/kick` */
    kick(groupId: string, userId: string, input?: Schemas["KickBody"], options?: CallOptions): Promise<Schemas["Member"]>;
    /** Ban a player from a group. `POST /v1/groups/{groupId}/members/{userId}/ban` */
    ban(groupId: string, userId: string, input?: Schemas["BanBody"], options?: CallOptions): Promise<Schemas["Member"]>;
    /** Lift a player's ban from a group. `DELETE /v1/groups/{groupId}/members/{userId}/ban` */
    unban(groupId: string, userId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Member"]>;
    /** Give a member a role, for good or until a time. `POST /v1/groups/{groupId}/members/{userId}/roles/{roleId}` */
    assignRole(groupId: string, userId: string, roleId: string, input?: Schemas["AssignmentBody"], options?: CallOptions): Promise<Schemas["Member"]>;
    /** Take a role from a member. `DELETE /v1/groups/{groupId}/members/{userId}/roles/{roleId}` */
    unassignRole(groupId: string, userId: string, roleId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Member"]>;
  };
  roles: {
    /** List a group's roles, highest priority first. `GET /v1/groups/{groupId}/roles` */
    list(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Role"][]>;
    /** Read a role. `GET /v1/roles/{roleId}` */
    get(roleId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Role"]>;
    /** Create a role. `POST /v1/groups/{groupId}/roles` */
    create(groupId: string, input: Schemas["NewRoleBody"], options?: CallOptions): Promise<Schemas["Role"]>;
    /** Change a role. `PATCH /v1/roles/{roleId}` */
    update(roleId: string, input?: Schemas["RoleChangesBody"], options?: CallOptions): Promise<Schemas["Role"]>;
    /** Delete a role that nobody holds. `DELETE /v1/roles/{roleId}` */
    delete(roleId: string, input?: Nothing, options?: CallOptions): Promise<void>;
    /** Grant a permission to a role. `POST /v1/roles/{roleId}/permissions` */
    grant(roleId: string, input: Schemas["GrantBody"], options?: CallOptions): Promise<Schemas["Role"]>;
    /** Revoke a permission from a role. `DELETE /v1/roles/{roleId}/permissions/{permission}` */
    revoke(roleId: string, permission: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Role"]>;
  };
  permissions: {
    /** Say whether a player may do something in a group, and why. `GET /v1/permissions/check` */
    check(input: Schemas["CheckQuery"], options?: CallOptions): Promise<Schemas["Verdict"]>;
    /** Answer up to 100 checks, in order. `POST /v1/permissions/check-batch` */
    checkBatch(input: Schemas["BatchBody"], options?: CallOptions): Promise<Schemas["Batch"]>;
    /** List every key that a role or an override decides for a player. Only the owner has any other. `GET /v1/groups/{groupId}/members/{userId}/effective-permissions` */
    mine(groupId: string, input?: Schemas["CheckEffectiveQuery"], options?: CallOptions): Promise<Schemas["EffectivePermissions"]>;
    /** List every key that a role or an override decides for a player. Only the owner has any other. `GET /v1/groups/{groupId}/members/{userId}/effective-permissions` */
    effective(groupId: string, userId: string, input?: Schemas["CheckEffectiveQuery"], options?: CallOptions): Promise<Schemas["EffectivePermissions"]>;
    /** List a member's overrides, by key. `GET /v1/groups/{groupId}/members/{userId}/permissions` */
    overrides(groupId: string, userId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Override"][]>;
    /** Grant or deny one key to one member, whatever their roles say. `POST /v1/groups/{groupId}/members/{userId}/permissions/{permission}` */
    setOverride(groupId: string, userId: string, permission: string, input: Schemas["OverrideBody"], options?: CallOptions): Promise<Schemas["Override"]>;
    /** Let the member's roles decide this key again. `DELETE /v1/groups/{groupId}/members/{userId}/permissions/{permission}` */
    clearOverride(groupId: string, userId: string, permission: string, input?: Nothing, options?: CallOptions): Promise<void>;
  };
  invitations: {
    /** List the invitations that are addressed to a player and can still be used, newest first. `GET /v1/users/{userId}/invitations` */
    mine(input?: Schemas["InboxInvitationsQuery"], options?: CallOptions): Promise<Schemas["ReceivedInvitationPage"]> & AsyncIterable<Schemas["ReceivedInvitation"]>;
    /** List a group's invitations, newest first. `GET /v1/groups/{groupId}/invitations` */
    list(groupId: string, input?: Schemas["InvitationListQuery"], options?: CallOptions): Promise<Schemas["InvitationPage"]> & AsyncIterable<Schemas["Invitation"]>;
    /** Read an invitation by its code. No key is needed. `GET /v1/invitations/{code}` */
    get(code: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Invitation"]>;
    /** Invite one player, or make a code that anyone may use. `POST /v1/groups/{groupId}/invitations` */
    create(groupId: string, input?: Schemas["NewInvitationBody"], options?: CallOptions): Promise<Schemas["Invitation"]>;
    /** Withdraw an invitation that is not used up. `DELETE /v1/invitations/{code}` */
    revoke(code: string, input?: Nothing, options?: CallOptions): Promise<void>;
    /** Use an invitation to enter its group. `POST /v1/invitations/{code}/accept` */
    accept(code: string, input?: Schemas["EntryBody"], options?: CallOptions): Promise<Schemas["Member"]>;
    /** Turn an invitation down. `POST /v1/invitations/{code}/decline` */
    decline(code: string, input?: Nothing, options?: CallOptions): Promise<void>;
  };
  joinRequests: {
    /** List a player's pending join requests, newest first. `GET /v1/users/{userId}/join-requests` */
    mine(input?: Schemas["InboxJoinRequestsQuery"], options?: CallOptions): Promise<Schemas["SentRequestPage"]> & AsyncIterable<Schemas["SentRequest"]>;
    /** List a group's join requests, newest first; by default the pending ones. `GET /v1/groups/{groupId}/join-requests` */
    list(groupId: string, input?: Schemas["JoinRequestListQuery"], options?: CallOptions): Promise<Schemas["JoinRequestPage"]> & AsyncIterable<Schemas["JoinRequest"]>;
    /** Read a join request. `GET /v1/groups/{groupId}/join-requests/{requestId}` */
    get(groupId: string, requestId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["JoinRequest"]>;
    /** Ask to join a group. A repeat returns the pending request. `POST /v1/groups/{groupId}/join-requests` */
    create(groupId: string, input?: Schemas["NewJoinRequestBody"], options?: CallOptions): Promise<Schemas["JoinRequest"]>;
    /** Let the player in. `POST /v1/groups/{groupId}/join-requests/{requestId}/approve` */
    approve(groupId: string, requestId: string, input?: Schemas["ApproveBody"], options?: CallOptions): Promise<Schemas["JoinRequest"]>;
    /** Turn the request down. The player may ask again. `POST /v1/groups/{groupId}/join-requests/{requestId}/reject` */
    reject(groupId: string, requestId: string, input?: Schemas["RejectBody"], options?: CallOptions): Promise<Schemas["JoinRequest"]>;
    /** Take the request back, for the player who made it. `POST /v1/groups/{groupId}/join-requests/{requestId}/withdraw` */
    withdraw(groupId: string, requestId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["JoinRequest"]>;
  };
  relationships: {
    /** List the relationships that a group has with others. `GET /v1/groups/{groupId}/relationships` */
    list(groupId: string, input?: Schemas["RelationshipListQuery"], options?: CallOptions): Promise<Schemas["Relationship"][]>;
    /** Read one group's relationship with another. `GET /v1/groups/{groupId}/relationships/{otherId}` */
    get(groupId: string, otherId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Relationship"]>;
    /** Set one group's relationship with another, or both ways. `PUT /v1/groups/{groupId}/relationships/{otherId}` */
    set(groupId: string, otherId: string, input: Schemas["RelationshipBody"], options?: CallOptions): Promise<Schemas["Relationship"]>;
    /** Clear one group's relationship with another, or both ways. `DELETE /v1/groups/{groupId}/relationships/{otherId}` */
    clear(groupId: string, otherId: string, input?: Schemas["RelationshipClearQuery"], options?: CallOptions): Promise<void>;
  };
  proposals: {
    /** List the proposals that a group has sent and received, newest first. `GET /v1/groups/{groupId}/proposals` */
    list(groupId: string, input?: Schemas["ProposalListQuery"], options?: CallOptions): Promise<Schemas["ProposalPage"]> & AsyncIterable<Schemas["Proposal"]>;
    /** Offer another group a relationship or a link. A repeat returns the pending proposal. `POST /v1/groups/{groupId}/proposals` */
    create(groupId: string, input: Schemas["NewProposalBody"], options?: CallOptions): Promise<Schemas["Proposal"]>;
    /** Accept a proposal for its receiver, which sets both relationships or the parent. `POST /v1/proposals/{proposalId}/accept` */
    accept(proposalId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Proposal"]>;
    /** Turn a proposal down for its receiver. `POST /v1/proposals/{proposalId}/decline` */
    decline(proposalId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Proposal"]>;
    /** Take a proposal back for its sender. `POST /v1/proposals/{proposalId}/withdraw` */
    withdraw(proposalId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Proposal"]>;
  };
  counters: {
    /** Read a group's counters. `GET /v1/groups/{groupId}/counters` */
    get(groupId: string, input?: Schemas["CounterListQuery"], options?: CallOptions): Promise<Schemas["Counters"]>;
    /** Read an active member's counters. `GET /v1/groups/{groupId}/members/{userId}/counters` */
    ofMember(groupId: string, userId: string, input?: Schemas["CounterListForMemberQuery"], options?: CallOptions): Promise<Schemas["Counters"]>;
    /** List groups by a counter, highest first. Secret and deleted ones are left out. `GET /v1/rankings/{counter}` */
    ranking(counter: string, input?: Schemas["CounterRankingQuery"], options?: CallOptions): Promise<Schemas["RankedGroupPage"]> & AsyncIterable<Schemas["RankedGroup"]>;
    /** List a group's active members by a counter of theirs, highest first. `GET /v1/groups/{groupId}/rankings/{counter}` */
    memberRanking(groupId: string, counter: string, input?: Schemas["CounterRankingOfMembersQuery"], options?: CallOptions): Promise<Schemas["RankedMemberPage"]> & AsyncIterable<Schemas["RankedMember"]>;
    /** List a described counter's current period and those that are kept, newest first, as one page. `GET /v1/counters/{counter}/periods` */
    periods(counter: string, input?: Nothing, options?: CallOptions): Promise<Schemas["PeriodPage"]> & AsyncIterable<Schemas["Period"]>;
  };
  channels: {
    /** List the channels of a group that the player may read, with their unread counts. `GET /v1/groups/{groupId}/channels` */
    list(groupId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["ChannelItems"]>;
    /** List a channel's messages, newest first. `GET /v1/groups/{groupId}/channels/{channel}/messages` */
    history(groupId: string, channel: string, input?: Schemas["ChannelHistoryQuery"], options?: CallOptions): Promise<Schemas["MessagePage"]> & AsyncIterable<Schemas["Message"]>;
    /** Post a message, as a player or in the server's own name. `POST /v1/groups/{groupId}/channels/{channel}/messages` */
    post(groupId: string, channel: string, input: Schemas["MessageBody"], options?: CallOptions): Promise<Schemas["Message"]>;
    /** Note that the player has read a channel as far as a message. `PUT /v1/groups/{groupId}/channels/{channel}/read` */
    markRead(groupId: string, channel: string, input: Schemas["MarkerBody"], options?: CallOptions): Promise<void>;
  };
  conversations: {
    /** List a player's conversations, the latest first. `GET /v1/users/{userId}/conversations` */
    list(input?: Schemas["ConversationListQuery"], options?: CallOptions): Promise<Schemas["ConversationPage"]> & AsyncIterable<Schemas["Conversation"]>;
    /** List the direct messages between two players, newest first. `GET /v1/users/{userId}/conversations/{otherUserId}/messages` */
    history(otherUserId: string, input?: Schemas["ConversationHistoryQuery"], options?: CallOptions): Promise<Schemas["MessagePage"]> & AsyncIterable<Schemas["Message"]>;
    /** Send a direct message from one player to another. `POST /v1/users/{userId}/conversations/{otherUserId}/messages` */
    post(otherUserId: string, input: Schemas["MessageBody"], options?: CallOptions): Promise<Schemas["Message"]>;
    /** Note that the player has read a conversation as far as a message. `PUT /v1/users/{userId}/conversations/{otherUserId}/read` */
    markRead(otherUserId: string, input: Schemas["MarkerBody"], options?: CallOptions): Promise<void>;
  };
  messages: {
    /** Delete a message, as its author, as a moderator of its group, or as the server. `DELETE /v1/messages/{messageId}` */
    delete(messageId: string, input?: Nothing, options?: CallOptions): Promise<void>;
  };
  reports: {
    /** Report a message, a player or a group, as a player. `POST /v1/reports` */
    create(input: Schemas["PlayerReportBody"], options?: CallOptions): Promise<Schemas["ReportReceipt"]>;
  };
  profiles: {
    /** Read a player's profile. `GET /v1/users/{userId}/profile` */
    mine(input?: Nothing, options?: CallOptions): Promise<Schemas["Profile"]>;
    /** Read a player's profile. `GET /v1/users/{userId}/profile` */
    get(userId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Profile"]>;
    /** Read profiles by their ids, in that order, or find them by name. `GET /v1/profiles` */
    list(input?: Schemas["ProfileListQuery"], options?: CallOptions): Promise<Schemas["ProfilePage"]> & AsyncIterable<Schemas["Profile"]>;
    /** Change a profile. Null clears a field. The player is made if need be. `PATCH /v1/users/{userId}/profile` */
    update(input?: Schemas["ProfileBody"], options?: CallOptions): Promise<Schemas["Profile"]>;
  };
  friends: {
    /** List a player's friends, newest first. `GET /v1/users/{userId}/friends` */
    list(input?: Schemas["FriendListQuery"], options?: CallOptions): Promise<Schemas["FriendshipPage"]> & AsyncIterable<Schemas["Friendship"]>;
    /** List a player's friends, newest first. `GET /v1/users/{userId}/friends` */
    ofPlayer(userId: string, input?: Schemas["FriendListQuery"], options?: CallOptions): Promise<Schemas["FriendshipPage"]> & AsyncIterable<Schemas["Friendship"]>;
    /** Say what another player is to this one: blocked, a friend, asked or asking. `GET /v1/users/{userId}/friends/{otherUserId}/relationship` */
    relationship(otherUserId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["FriendStanding"]>;
    /** End a friendship, for both players. `DELETE /v1/users/{userId}/friends/{otherUserId}` */
    remove(otherUserId: string, input?: Nothing, options?: CallOptions): Promise<void>;
    /** Suggest friends of the player's friends, those with the most in common first. `GET /v1/users/{userId}/friends/suggestions` */
    suggestions(input?: Schemas["FriendSuggestionsQuery"], options?: CallOptions): Promise<Schemas["FriendSuggestionItems"]>;
    /** Say who may see a player's list of friends. `GET /v1/users/{userId}/visibility` */
    visibility(input?: Nothing, options?: CallOptions): Promise<Schemas["FriendsVisibility"]>;
    /** Choose who may see a player's list of friends. `PATCH /v1/users/{userId}/visibility` */
    setVisibility(input: Schemas["FriendsVisibilityBody"], options?: CallOptions): Promise<Schemas["FriendsVisibility"]>;
  };
  friendRequests: {
    /** List a player's pending requests, newest first. `GET /v1/users/{userId}/friend-requests` */
    list(input?: Schemas["FriendRequestListQuery"], options?: CallOptions): Promise<Schemas["FriendRequests"]> & AsyncIterable<Schemas["FriendRequest"]>;
    /** Ask another player to be friends. `POST /v1/users/{userId}/friend-requests` */
    send(input: Schemas["TargetBody"], options?: CallOptions): Promise<Schemas["SentFriendRequest"]>;
    /** Accept a request. The friendship is returned as its sender sees it. `POST /v1/friend-requests/{friendRequestId}/accept` */
    accept(friendRequestId: string, input?: Nothing, options?: CallOptions): Promise<Schemas["Friendship"]>;
    /** Decline a request. `POST /v1/friend-requests/{friendRequestId}/decline` */
    decline(friendRequestId: string, input?: Nothing, options?: CallOptions): Promise<void>;
    /** Take back a request. `DELETE /v1/friend-requests/{friendRequestId}` */
    cancel(friendRequestId: string, input?: Nothing, options?: CallOptions): Promise<void>;
  };
  friendTags: {
    /** List a player's tags by name. `GET /v1/users/{userId}/friend-tags` */
    list(input?: Nothing, options?: CallOptions): Promise<Schemas["FriendTagItems"]>;
    /** Create a tag, with which a player can sort their friends. `POST /v1/users/{userId}/friend-tags` */
    create(input: Schemas["NewFriendTagBody"], options?: CallOptions): Promise<Schemas["FriendTag"]>;
    /** Rename or recolour a tag. `PATCH /v1/friend-tags/{tagId}` */
    update(tagId: string, input?: Schemas["FriendTagChangesBody"], options?: CallOptions): Promise<Schemas["FriendTag"]>;
    /** Delete a tag, which takes it off every friend. `DELETE /v1/friend-tags/{tagId}` */
    delete(tagId: string, input?: Nothing, options?: CallOptions): Promise<void>;
    /** Replace the tags that a player has put on a friend. `PUT /v1/users/{userId}/friends/{otherUserId}/tags` */
    set(otherUserId: string, input: Schemas["TagIdsBody"], options?: CallOptions): Promise<Schemas["TaggedFriend"]>;
  };
  blocks: {
    /** List the blocks that a player has made, newest first. `GET /v1/users/{userId}/blocks` */
    list(input?: Schemas["BlockListQuery"], options?: CallOptions): Promise<Schemas["BlockPage"]> & AsyncIterable<Schemas["Block"]>;
    /** Block a player, which ends the pair's friendship and requests. `POST /v1/users/{userId}/blocks` */
    add(input: Schemas["TargetBody"], options?: CallOptions): Promise<Schemas["Block"]>;
    /** Lift a block. It restores nothing. `DELETE /v1/users/{userId}/blocks/{otherUserId}` */
    remove(otherUserId: string, input?: Nothing, options?: CallOptions): Promise<void>;
  };
  inbox: {
    /** Read what a player may see of their groups' events, and all that is addressed to them. `GET /v1/users/{userId}/events` */
    read(input?: Schemas["PlayerEventsListQuery"], options?: CallOptions): Promise<Schemas["FeedPage"]>;
  };
  tokens: {
    /** Say which game the key or token belongs to, and for a token which player. `GET /v1/whoami` */
    whoami(input?: Nothing, options?: CallOptions): Promise<Schemas["WhoAmI"]>;
    /** End every token that the player has been issued so far. `DELETE /v1/users/{userId}/tokens` */
    endAll(input?: Nothing, options?: CallOptions): Promise<void>;
  };
}
