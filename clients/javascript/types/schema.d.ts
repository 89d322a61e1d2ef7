// Generated from /openapi.json by scripts/javascript-types. Do not edit.
export type paths = Record<string, never>;
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        Actor: {
            /** @enum {string} */
            type: "player" | "key" | "admin" | "operator" | "system";
            name: string | null;
        };
        ApproveBody: {
            roleId?: string;
        };
        AssignmentBody: {
            /** Format: date-time */
            expiresAt?: string | null;
        };
        /** @description Only for webhooks. */
        AuditCheckpointEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "audit.checkpoint";
            checkpoint: components["schemas"]["Checkpoint"];
        };
        AuditEntry: {
            id: string;
            groupId: string | null;
            actorUserId: string | null;
            actor: components["schemas"]["Actor"] | null;
            action: string;
            targetId: string | null;
            payload: {
                [key: string]: unknown;
            };
            /** Format: date-time */
            createdAt: string;
        };
        AuditEntryPage: {
            items: components["schemas"]["AuditEntry"][];
            nextCursor: string | null;
        };
        BanBody: {
            reason?: string | null;
            /** Format: date-time */
            expiresAt?: string | null;
        };
        BanHistoryOfGroupQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
        };
        BanRecord: {
            id: string;
            gameId: string;
            userId: string;
            /** @enum {string} */
            scope: "game" | "group";
            groupId: string | null;
            /** @enum {string} */
            kind: "set" | "lifted";
            reason: string | null;
            /** Format: date-time */
            expiresAt: string | null;
            /** Format: date-time */
            eventAt: string;
            actorUserId: string | null;
        };
        BanRecordPage: {
            items: components["schemas"]["BanRecord"][];
            nextCursor: string | null;
        };
        Batch: {
            results: components["schemas"]["Verdict"][];
        };
        BatchBody: {
            checks: components["schemas"]["CheckBody"][];
            /** @default false */
            inherit?: boolean;
        };
        Block: {
            id: string;
            gameId: string;
            junjoUserId: string;
            /** Format: date-time */
            blockedAt: string;
            profile?: components["schemas"]["Profile"] | null;
        };
        BlockEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "friend.blocked" | "friend.unblocked";
            byJunjoUserId: string;
            otherJunjoUserId: string;
            endedFriendship?: boolean;
            endedRequest?: components["schemas"]["EndedRequest"];
        };
        BlockListQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /** @default 100 */
            limit?: number;
            /** @description The `nextCursor` of the page before. */
            cursor?: string;
        };
        BlockPage: {
            items: components["schemas"]["Block"][];
            nextCursor: string | null;
        };
        ChainHead: {
            log: string;
            gameId: string | null;
            number: number;
            size: number;
            hash: string;
            /** Format: date-time */
            sealedAt: string;
        };
        Channel: {
            name: string;
            canWrite: boolean;
            unread: number;
        };
        ChannelHistoryQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description A message's id. Gives those after it, oldest first. */
            after?: string;
            /** @description Any of profile, joined by commas. */
            include?: string;
        };
        ChannelItems: {
            items: components["schemas"]["Channel"][];
        };
        /** @description The permissions that it takes. One that is left out is every active member's. */
        ChannelRule: {
            read?: string;
            write?: string;
        };
        CheckBody: {
            userId: string;
            groupId: string;
            permission: string;
        };
        CheckEffectiveQuery: {
            /**
             * @description Also ask the group's ancestors, nearest first.
             * @default false
             */
            inherit?: boolean;
        };
        CheckQuery: {
            groupId: string;
            permission: string;
            /**
             * @description Also ask the group's ancestors, nearest first.
             * @default false
             */
            inherit?: boolean;
        };
        Checkpoint: {
            format: number;
            /** Format: date-time */
            createdAt: string;
            publicKey: string;
            chains: components["schemas"]["ChainHead"][];
            signature: string;
        };
        ClientAccess: {
            create: boolean;
        };
        Conversation: {
            otherUserId: string;
            lastMessage: components["schemas"]["Message"];
            unread: number;
            profile?: components["schemas"]["Profile"] | null;
        };
        ConversationHistoryQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description A message's id. Gives those after it, oldest first. */
            after?: string;
            /** @description Any of profile, joined by commas. */
            include?: string;
        };
        ConversationListQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description Any of profile, joined by commas. */
            include?: string;
        };
        ConversationPage: {
            items: components["schemas"]["Conversation"][];
            nextCursor: string | null;
        };
        CounterListForMemberQuery: {
            /** @description `previous`, or a period's id. */
            period?: string;
        };
        CounterListQuery: {
            /** @description `previous`, or a period's id. */
            period?: string;
        };
        CounterRankingOfMembersQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description `previous`, or a period's id. */
            period?: string;
            /** @description The group or player to have in the middle of the first page. */
            around?: string;
        };
        CounterRankingQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description `previous`, or a period's id. */
            period?: string;
            /** @description The group or player to have in the middle of the first page. */
            around?: string;
            kind?: string;
        };
        Counters: {
            counters: {
                [key: string]: number;
            };
        };
        CountersChangedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            add: {
                [key: string]: number;
            };
            set?: {
                [key: string]: number | null;
            };
            counters: {
                [key: string]: number;
            };
            memo?: string | null;
            transactionId?: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "group.counters.changed";
        };
        EffectivePermission: {
            allowed: boolean;
            /** @enum {string} */
            source: "none" | "default" | "role" | "override" | "owner";
            viaRoleId?: string;
            viaGroupId?: string;
            permission: string;
        };
        EffectivePermissions: {
            groupId: string;
            userId: string;
            isOwner: boolean;
            permissions: components["schemas"]["EffectivePermission"][];
        };
        EndedRequest: {
            requestId: string;
            actorJunjoUserId: string;
            targetJunjoUserId: string;
        };
        EntryBody: {
            /** @description Leave the player's other groups of this kind in the same step. */
            leaveOthers?: boolean;
        };
        Error: {
            /**
             * @description | Status | Codes |
             *     |---|---|
             *     | 400 | `bad_request`, `parent_cycle`, `role_group_mismatch`, `text_refused` |
             *     | 401 | `invalid_admin_token`, `invalid_api_key`, `invalid_token`, `sign_in_failed`, `token_expired` |
             *     | 403 | `banned`, `muted`, `passcode_invalid`, `passcode_required`, `permission_denied`, `requirement_not_met` |
             *     | 404 | `not_found` |
             *     | 408 | `request_timeout` |
             *     | 409 | `already_member`, `cooldown`, `counter_too_high`, `counter_too_low`, `group_full`, `group_limit_reached`, `idempotency_conflict`, `join_request_closed`, `limit_reached`, `name_locked`, `name_taken`, `owner_must_hand_over`, `property_conflict`, `property_taken`, `proposal_closed`, `report_closed`, `role_has_members`, `role_name_taken`, `version_conflict` |
             *     | 410 | `cursor_expired`, `invitation_expired`, `invitation_used`, `restore_window_expired` |
             *     | 413 | `payload_too_large` |
             *     | 429 | `rate_limit_exceeded` |
             *     | 500 | `internal` |
             *     | 503 | `unavailable` |
             */
            code: string;
            status: number;
            message: string;
            requestId?: string;
            reason?: ("server_only" | "not_self" | "not_a_member" | "owner_only" | "missing_permission" | "rank_too_low" | "not_reachable") | ("unknown_game" | "guests_off" | "short_secret" | "malformed" | "unknown_issuer" | "keys_unavailable" | "bad_signature" | "wrong_audience" | "wrong_claim" | "no_expiry" | "expired" | "not_yet_valid" | "bad_user_id" | "reserved_prefix");
            permission?: string;
            counter?: string;
            step?: number;
            field?: string;
            property?: string;
            /** Format: date-time */
            retryAt?: string;
            /** Format: date-time */
            expiresAt?: string | null;
        };
        /** @description Later releases may add types, so pass over those that you do not know. */
        Event: components["schemas"]["MemberEvent"] | components["schemas"]["MemberLeftEvent"] | components["schemas"]["MemberBannedEvent"] | components["schemas"]["MemberUnbannedEvent"] | components["schemas"]["RoleChangedEvent"] | components["schemas"]["OverrideEvent"] | components["schemas"]["InvitationEvent"] | components["schemas"]["JoinRequestEvent"] | components["schemas"]["RoleEvent"] | components["schemas"]["RoleDeletedEvent"] | components["schemas"]["PermissionEvent"] | components["schemas"]["GroupEvent"] | components["schemas"]["GroupDeletedEvent"] | components["schemas"]["RelationshipChangedEvent"] | components["schemas"]["ProposalEvent"] | components["schemas"]["UserBannedEvent"] | components["schemas"]["UserUnbannedEvent"] | components["schemas"]["UserErasedEvent"] | components["schemas"]["CountersChangedEvent"] | components["schemas"]["MemberCountersChangedEvent"] | components["schemas"]["PeriodEndedEvent"] | components["schemas"]["FriendRequestEvent"] | components["schemas"]["FriendRequestAcceptedEvent"] | components["schemas"]["FriendRemovedEvent"] | components["schemas"]["BlockEvent"] | components["schemas"]["MessageCreatedEvent"] | components["schemas"]["MessageDeletedEvent"] | components["schemas"]["ReportCreatedEvent"] | components["schemas"]["ReportResolvedEvent"] | components["schemas"]["NoticeEvent"] | components["schemas"]["PresenceChangedEvent"] | components["schemas"]["ProfileUpdatedEvent"] | components["schemas"]["AuditCheckpointEvent"] | components["schemas"]["WebhookTestEvent"] | components["schemas"]["StreamNoticeEvent"];
        FeedPage: {
            items: components["schemas"]["Event"][];
            nextCursor: string;
        };
        FriendListQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /** @default 50 */
            limit?: number;
            /** @description The `nextCursor` of the page before. */
            cursor?: string;
            /** @description Only those who are online, or with false the others. */
            online?: boolean;
            /** @description Only the friends who carry this tag. */
            tagId?: string;
        };
        FriendRemovedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "friend.removed";
            removedByJunjoUserId: string;
            otherJunjoUserId: string;
        };
        FriendRequest: {
            id: string;
            gameId: string;
            actorJunjoUserId: string;
            targetJunjoUserId: string;
            /** Format: date-time */
            createdAt: string;
            profile?: components["schemas"]["Profile"] | null;
        };
        FriendRequestAcceptedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "friend.request.accepted";
            relationshipId: string;
            actorJunjoUserId: string;
            targetJunjoUserId: string;
            /** Format: date-time */
            respondedAt: string;
        };
        FriendRequestEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "friend.request.sent" | "friend.request.declined" | "friend.request.cancelled";
            requestId: string;
            actorJunjoUserId: string;
            targetJunjoUserId: string;
        };
        FriendRequestListQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /**
             * @default both
             * @enum {string}
             */
            direction?: "in" | "out" | "both";
            limit?: number;
            /** @description The `nextCursor` of the page before. */
            cursor?: string;
        };
        FriendRequests: {
            inbound: components["schemas"]["FriendRequest"][];
            outbound: components["schemas"]["FriendRequest"][];
            nextCursor: string | null;
        };
        FriendStanding: {
            /** @enum {string} */
            state: "blocked_by_me" | "blocked_by_them" | "friends" | "request_outgoing" | "request_incoming" | "none";
            /** Format: date-time */
            since: string | null;
        };
        FriendSuggestion: {
            junjoUserId: string;
            mutualCount: number;
            sampleMutualJunjoUserIds: string[];
            profile?: components["schemas"]["Profile"] | null;
        };
        FriendSuggestionItems: {
            items: components["schemas"]["FriendSuggestion"][];
        };
        FriendSuggestionsQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /** @default 20 */
            limit?: number;
        };
        FriendTag: {
            id: string;
            gameId: string;
            junjoUserId: string;
            name: string;
            color: string | null;
            /** Format: date-time */
            createdAt: string;
        };
        FriendTagChangesBody: {
            name?: string;
            color?: string | null;
        };
        FriendTagItems: {
            items: components["schemas"]["FriendTag"][];
        };
        FriendsVisibility: {
            gameId: string;
            junjoUserId: string;
            friendsListVisibility: string;
            allowed: string[];
            /** Format: date-time */
            updatedAt: string | null;
        };
        FriendsVisibilityBody: {
            /** @enum {string} */
            friendsListVisibility: "private" | "friends-only" | "public";
        };
        Friendship: {
            id: string;
            gameId: string;
            junjoUserId: string;
            /** Format: date-time */
            since: string;
            profile?: components["schemas"]["Profile"] | null;
        };
        FriendshipPage: {
            items: components["schemas"]["Friendship"][];
            nextCursor: string | null;
        };
        GrantBody: {
            permission: string;
        };
        Group: {
            id: string;
            gameId: string;
            kind: string;
            name: string;
            /** @enum {string} */
            visibility: "public" | "invite-only" | "secret";
            metadata: {
                [key: string]: unknown;
            };
            properties: {
                [key: string]: unknown;
            };
            requirements: {
                [key: string]: number;
            };
            defaultRoleId: string | null;
            ownerUserId: string | null;
            parentGroupId: string | null;
            memberCount: number;
            maxMembers: number | null;
            acceptsRequests: boolean;
            hasPasscode: boolean;
            version: number;
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            updatedAt: string;
            /** Format: date-time */
            softDeletedAt: string | null;
        };
        GroupAuditListQuery: {
            /** @default 50 */
            limit?: number;
            /** @description The previous page's nextCursor, any time, or an entry's id. */
            before?: string;
            actions?: ("group.created" | "group.updated" | "group.passcode.set" | "group.passcode.cleared" | "group.deleted" | "group.restored" | "group.owner.changed" | "group.counters.changed" | "group.parent.set" | "group.parent.cleared" | "group.relationship.set" | "group.relationship.cleared" | "proposal.created" | "proposal.accepted" | "proposal.declined" | "proposal.withdrawn" | "member.invited" | "invitation.revoked" | "member.joined" | "member.left" | "member.kicked" | "member.banned" | "member.unbanned" | "member.metadata.updated" | "member.counters.changed" | "member.notes.updated" | "join_request.created" | "join_request.approved" | "join_request.rejected" | "join_request.withdrawn" | "role.created" | "role.updated" | "role.deleted" | "role.assigned" | "role.unassigned" | "permission.granted" | "permission.revoked" | "permission.override.set" | "permission.override.cleared" | "message.deleted" | "game.user.banned" | "game.user.unbanned" | "game.user.muted" | "game.user.unmuted" | "game.user.erased")[];
            /** Format: date-time */
            since?: string;
            targetId?: string;
        };
        GroupChangesBody: {
            /**
             * Format: int64
             * @description Change it only if this is still its `version`.
             */
            ifVersion?: number;
            /** @description Those that the kind's policy declares. They are merged, and null removes one. */
            properties?: {
                [key: string]: unknown | null;
            };
            /** @description The least value of each of a joiner's profile properties. They are replaced whole. */
            requirements?: {
                [key: string]: number | null;
            } | null;
            name?: string;
            /** @enum {string} */
            visibility?: "public" | "invite-only" | "secret";
            metadata?: {
                [key: string]: unknown;
            };
            defaultRoleId?: string | null;
            maxMembers?: number | null;
            acceptsRequests?: boolean;
            passcode?: string | null;
        };
        GroupDeletedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "group.deleted";
        };
        GroupEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "group.created" | "group.updated";
            group: components["schemas"]["Group"];
        };
        GroupListQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description Part of the name. Case and accents are ignored. */
            q?: string;
            kind?: string;
            /** @enum {string} */
            visibility?: "public" | "invite-only" | "secret";
            hasRoom?: boolean;
            acceptsRequests?: boolean;
            /** @description A condition on a property or on `memberCount`, such as `lang:de` or `level>=5`. */
            where?: string[];
            /** @description `name`, `memberCount`, `createdAt` or a number property. A leading `-` reverses it. */
            sort?: string;
            /** @description Only groups that this player could join or ask to join. */
            joinableBy?: string;
        };
        GroupPage: {
            items: components["schemas"]["Group"][];
            nextCursor: string | null;
        };
        InboxGroupsQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            kind?: string;
        };
        InboxInvitationsQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
        };
        InboxJoinRequestsQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
        };
        Invitation: {
            id: string;
            groupId: string;
            code: string | null;
            roleId: string | null;
            targetUserId: string | null;
            maxUses: number;
            useCount: number;
            createdBy: string | null;
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            expiresAt: string | null;
            /** Format: date-time */
            usedAt: string | null;
            usedBy: string | null;
        };
        InvitationEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "member.invited" | "invitation.revoked" | "invitation.declined";
            invitation: components["schemas"]["Invitation"];
        };
        InvitationListQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @default false */
            includeExpired?: boolean;
            /** @default false */
            includeUsed?: boolean;
        };
        InvitationPage: {
            items: components["schemas"]["Invitation"][];
            nextCursor: string | null;
        };
        JoinBody: {
            /** @description Leave the player's other groups of this kind in the same step. */
            leaveOthers?: boolean;
            passcode?: string;
        };
        JoinRequest: {
            id: string;
            groupId: string;
            userId: string;
            message: string | null;
            /** @enum {string} */
            status: "pending" | "approved" | "rejected" | "withdrawn";
            reason: string | null;
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            decidedAt: string | null;
            profile?: components["schemas"]["Profile"] | null;
        };
        JoinRequestEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "join_request.created" | "join_request.approved" | "join_request.rejected" | "join_request.withdrawn";
            userId: string;
            request: components["schemas"]["JoinRequest"];
        };
        JoinRequestListQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /**
             * @description Any of pending, approved, rejected, withdrawn, joined by commas.
             * @default pending
             */
            status?: string;
            userId?: string;
        };
        JoinRequestPage: {
            items: components["schemas"]["JoinRequest"][];
            nextCursor: string | null;
        };
        KickBody: {
            reason?: string | null;
        };
        MarkerBody: {
            messageId: string;
        };
        Member: {
            id: string;
            groupId: string;
            userId: string;
            /** @enum {string} */
            status: "active" | "left" | "kicked" | "banned" | "invited";
            roles: string[];
            roleExpiries: {
                [key: string]: string;
            };
            metadata: {
                [key: string]: unknown;
            };
            notesPublic: string | null;
            notesPrivate: string | null;
            invitationId: string | null;
            /** Format: date-time */
            joinedAt: string;
            /** Format: date-time */
            bannedUntil: string | null;
            version: number;
            profile?: components["schemas"]["Profile"] | null;
        };
        MemberBannedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            userId: string;
            memberId?: string;
            formerMember?: boolean;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "member.banned";
            reason: string | null;
            /** Format: date-time */
            bannedUntil: string | null;
        };
        MemberChangesBody: {
            /**
             * Format: int64
             * @description Change it only if this is still its `version`.
             */
            ifVersion?: number;
            metadata?: {
                [key: string]: unknown;
            };
            notesPublic?: string | null;
            notesPrivate?: string | null;
        };
        MemberCountersChangedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            add: {
                [key: string]: number;
            };
            set?: {
                [key: string]: number | null;
            };
            counters: {
                [key: string]: number;
            };
            memo?: string | null;
            transactionId?: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "member.counters.changed";
            userId: string;
            memberId: string;
        };
        MemberEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            userId: string;
            memberId?: string;
            formerMember?: boolean;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "member.joined" | "member.updated";
            member: components["schemas"]["Member"];
        };
        MemberLeftEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            userId: string;
            memberId?: string;
            formerMember?: boolean;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "member.left";
            /** @enum {string} */
            reason: "left" | "kicked";
            erased?: boolean;
            note?: string | null;
        };
        MemberListQuery: {
            /** @description Any of profile, joined by commas. */
            include?: string;
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /** @description Any of active, left, kicked, banned, invited, joined by commas. */
            status?: string;
            /** @description Only members who hold this role. */
            roleId?: string;
            /** @description Only members for whom a check says yes. */
            permission?: string;
            /** @description Only those who are online, or with false the others. */
            online?: boolean;
            /**
             * @description The owner first, then by rank, then newest.
             * @enum {string}
             */
            sort?: "rank";
        };
        MemberPage: {
            items: components["schemas"]["Member"][];
            nextCursor: string | null;
        };
        MemberUnbannedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            userId: string;
            memberId?: string;
            formerMember?: boolean;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "member.unbanned";
        };
        Membership: {
            group: components["schemas"]["Group"];
            member: components["schemas"]["Member"];
        };
        MembershipPage: {
            items: components["schemas"]["Membership"][];
            nextCursor: string | null;
        };
        Message: {
            id: string;
            groupId: string | null;
            channel: string | null;
            userId: string | null;
            toUserId: string | null;
            text: string | null;
            data: {
                [key: string]: unknown;
            } | null;
            /** Format: date-time */
            createdAt: string;
            profile?: components["schemas"]["Profile"] | null;
        };
        MessageBody: {
            text: string;
            /** @description Up to 2 KiB, such as a link to an item. */
            data?: {
                [key: string]: unknown;
            } | null;
        };
        MessageCreatedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "message.created";
            groupId?: string;
            message: components["schemas"]["Message"];
        };
        MessageDeletedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "message.deleted";
            groupId?: string;
            messageId: string;
            channel: string | null;
            userId: string | null;
            toUserId: string | null;
        };
        MessagePage: {
            items: components["schemas"]["Message"][];
            nextCursor: string | null;
        };
        NewFriendTagBody: {
            name: string;
            color?: string;
        };
        NewGroupBody: {
            /** @description Those that the kind's policy declares. They are merged, and null removes one. */
            properties?: {
                [key: string]: unknown | null;
            };
            /** @description The least value of each of a joiner's profile properties. They are replaced whole. */
            requirements?: {
                [key: string]: number | null;
            } | null;
            name: string;
            /** @enum {string} */
            visibility?: "public" | "invite-only" | "secret";
            metadata?: {
                [key: string]: unknown;
            };
            defaultRoleId?: string;
            maxMembers?: number | null;
            acceptsRequests?: boolean;
            passcode?: string;
            kind: string;
            /** @description Leave the player's other groups of this kind in the same step. */
            leaveOthers?: boolean;
        };
        NewInvitationBody: {
            targetUserId?: string;
            roleId?: string;
            expiresIn?: string;
            maxUses?: number;
        };
        NewJoinRequestBody: {
            message?: string | null;
        };
        NewProposalBody: {
            toGroupId: string;
            /** @description The relationship that both would have. */
            type?: string;
            /**
             * @description In place of `type`: what the other group would become.
             * @enum {string}
             */
            link?: "parent" | "child";
            metadata?: {
                [key: string]: unknown;
            };
            /** @description Counted from the acceptance. */
            lastsFor?: string;
        };
        NewRoleBody: {
            name: string;
            priority: number;
            color?: string;
            isDefault?: boolean;
        };
        /** @description It has either `userId` or `groupId`. */
        NoticeEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "notice";
            userId?: string;
            groupId?: string;
            code: string;
            data: {
                [key: string]: unknown;
            } | null;
        };
        Override: {
            groupId: string;
            userId: string;
            permission: string;
            grant: boolean;
            /** Format: date-time */
            expiresAt: string | null;
            /** Format: date-time */
            setAt: string;
            setBy: string | null;
        };
        OverrideBody: {
            grant: boolean;
            /** Format: date-time */
            expiresAt?: string | null;
        };
        OverrideEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            userId: string;
            memberId?: string;
            formerMember?: boolean;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "permission.override.set" | "permission.override.cleared";
            override: components["schemas"]["Override"];
            expired?: boolean;
        };
        OwnerBody: {
            /** @description An active member, or null for no owner. */
            userId: string | null;
        };
        ParentBody: {
            parentGroupId: string | null;
        };
        Period: {
            id: string;
            /** Format: date-time */
            startedAt: string;
            /** Format: date-time */
            endedAt: string | null;
        };
        PeriodEndedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "counter.period.ended";
            counter: string;
            period: components["schemas"]["Period"];
        };
        PeriodPage: {
            items: components["schemas"]["Period"][];
            nextCursor: string | null;
        };
        PermissionEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "permission.granted" | "permission.revoked";
            roleId: string;
            permission: string;
        };
        PlayerEventsListQuery: {
            /** @description Any of member.joined, member.left, member.invited, member.banned, member.unbanned, role.created, role.changed, role.deleted, permission.granted, permission.revoked, group.updated, group.deleted, group.relationship.changed, join_request.created, join_request.approved, join_request.rejected, join_request.withdrawn, group.created, group.counters.changed, member.counters.changed, role.updated, member.updated, permission.override.set, permission.override.cleared, invitation.revoked, invitation.declined, proposal.created, proposal.accepted, proposal.declined, proposal.withdrawn, message.created, message.deleted, report.created, report.resolved, notice, counter.period.ended, game.user.banned, game.user.unbanned, game.user.erased, audit.checkpoint, friend.request.sent, friend.request.accepted, friend.request.declined, friend.request.cancelled, friend.removed, friend.blocked, friend.unblocked, presence.changed, profile.updated, *, joined by commas. */
            types?: string;
            /** @description A `nextCursor`, or `start`. Without it the feed starts now. */
            after?: string;
            /**
             * @description Seconds to wait if there is nothing new.
             * @default 0
             */
            wait?: number;
            /** @default 50 */
            limit?: number;
            /**
             * @description Open with a `stream.ready` frame, in place of one that has only an id.
             * @default false
             */
            ready?: boolean;
            /** @description The same, where no header can be set. */
            lastEventId?: string;
        };
        PlayerReportBody: {
            messageId?: string | null;
            userId?: string | null;
            groupId?: string | null;
            /** @enum {string} */
            category: "spam" | "abuse" | "cheating" | "name" | "other";
            note?: string | null;
        };
        Policy: {
            kind: string;
            owned: boolean;
            /** @enum {string} */
            ownerLeaves: "succeed" | "refuse";
            ownerInactiveAfter: string | null;
            maxGroupsPerPlayer: number | null;
            uniqueNames: boolean;
            maxMembers: number | null;
            roles: components["schemas"]["RoleTemplate"][];
            rejoinCooldown: string | null;
            disbandWhenEmpty: boolean;
            rights: {
                [key: string]: string;
            };
            clients: components["schemas"]["ClientAccess"] | null;
            channels: {
                [key: string]: components["schemas"]["ChannelRule"];
            } | null;
            properties: {
                [key: string]: components["schemas"]["PropertyRule"];
            } | null;
            /** Format: date-time */
            updatedAt: string;
        };
        PolicyPage: {
            items: components["schemas"]["Policy"][];
            nextCursor: string | null;
        };
        /** @description Only on the SSE form of a player's stream. It is neither stored nor replayed. */
        PresenceChangedEvent: {
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "presence.changed";
            userId: string;
            online: boolean;
        };
        Profile: {
            userId: string;
            displayName: string | null;
            avatar: string | null;
            status: string | null;
            properties: {
                [key: string]: unknown;
            };
            online: boolean | null;
            /** Format: date-time */
            lastSeenAt: string | null;
        };
        ProfileBody: {
            displayName?: string | null;
            /** @description An id or address, never fetched. */
            avatar?: string | null;
            status?: string | null;
            /** @description Only the server sets them. They are merged, and null removes one. */
            properties?: {
                [key: string]: unknown | null;
            };
        };
        ProfileListQuery: {
            /** @description Repeat it. */
            userId?: string[];
            /** @description The start of a name, in any case. */
            q?: string;
            /** @default 50 */
            limit?: number;
            cursor?: string;
        };
        ProfilePage: {
            items: components["schemas"]["Profile"][];
            nextCursor: string | null;
        };
        /** @description Only on the SSE form of a player's stream. It is neither stored nor replayed. */
        ProfileUpdatedEvent: {
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "profile.updated";
            profile: components["schemas"]["Profile"];
        };
        PropertyRule: {
            /** @enum {string} */
            type: "text" | "number" | "boolean";
            maxLength?: number;
            choices?: string[];
            unique?: boolean;
            editable?: boolean;
        };
        Proposal: {
            id: string;
            fromGroupId: string;
            toGroupId: string;
            type: string | null;
            link: ("parent" | "child") | null;
            metadata: {
                [key: string]: unknown;
            };
            lastsFor: string | null;
            /** @enum {string} */
            status: "pending" | "accepted" | "declined" | "withdrawn" | "lapsed";
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            expiresAt: string;
            /** Format: date-time */
            decidedAt: string | null;
        };
        ProposalEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "proposal.created" | "proposal.accepted" | "proposal.declined" | "proposal.withdrawn";
            otherGroupId: string;
            proposal: components["schemas"]["Proposal"];
        };
        ProposalListQuery: {
            /** @default 50 */
            limit?: number;
            cursor?: string;
            /**
             * @default both
             * @enum {string}
             */
            direction?: "in" | "out" | "both";
            /** @description Any of pending, accepted, declined, withdrawn, lapsed, joined by commas. */
            status?: string;
        };
        ProposalPage: {
            items: components["schemas"]["Proposal"][];
            nextCursor: string | null;
        };
        RankedGroup: {
            rank: number;
            value: number;
            group: components["schemas"]["Group"];
        };
        RankedGroupPage: {
            items: components["schemas"]["RankedGroup"][];
            nextCursor: string | null;
        };
        RankedMember: {
            rank: number;
            value: number;
            member: components["schemas"]["Member"];
            profile?: components["schemas"]["Profile"] | null;
        };
        RankedMemberPage: {
            items: components["schemas"]["RankedMember"][];
            nextCursor: string | null;
        };
        ReceivedInvitation: {
            group: components["schemas"]["Group"];
            invitation: components["schemas"]["Invitation"];
        };
        ReceivedInvitationPage: {
            items: components["schemas"]["ReceivedInvitation"][];
            nextCursor: string | null;
        };
        RejectBody: {
            reason?: string | null;
        };
        Relationship: {
            groupAId: string;
            groupBId: string;
            type: string;
            /** Format: date-time */
            since: string;
            agreed: boolean;
            metadata: {
                [key: string]: unknown;
            };
            /** Format: date-time */
            expiresAt: string | null;
            setBy: string | null;
        };
        RelationshipBody: {
            type: string;
            /** @default false */
            mutual?: boolean;
        };
        RelationshipChangedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "group.relationship.changed";
            otherGroupId: string;
            relationship: components["schemas"]["Relationship"] | null;
            expired?: boolean;
        };
        RelationshipClearQuery: {
            /** @default false */
            mutual?: boolean;
        };
        RelationshipListQuery: {
            /**
             * @description `in` lists what others hold towards this group, 1,000 at most.
             * @default out
             * @enum {string}
             */
            direction?: "out" | "in";
            /** @description Only those whose other group's id comes after this one. */
            after?: string;
        };
        ReportCreatedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "report.created";
            reportId: string;
            report: components["schemas"]["ReportSummary"];
        };
        ReportReceipt: {
            id: string;
            /** @enum {string} */
            status: "open" | "actioned" | "dismissed";
        };
        /** @description In the reporter's own stream, `report` is null. */
        ReportResolvedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "report.resolved";
            reportId: string;
            /** @enum {string} */
            outcome: "actioned" | "dismissed";
            report: components["schemas"]["ReportSummary"] | null;
        };
        /** @description All but what anyone wrote. `userId` and `groupId` are the target, or a message's author and group. */
        ReportSummary: {
            id: string;
            /** @enum {string} */
            status: "open" | "actioned" | "dismissed";
            reporterUserId: string | null;
            /** @enum {string} */
            targetType: "message" | "user" | "group";
            messageId: string | null;
            userId: string | null;
            groupId: string | null;
            /** @enum {string} */
            category: "spam" | "abuse" | "cheating" | "name" | "other";
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            resolvedAt: string | null;
        };
        Role: {
            id: string;
            groupId: string;
            key?: string;
            name: string;
            priority: number;
            color: string | null;
            isDefault: boolean;
            permissions: string[];
            /** Format: date-time */
            createdAt: string;
        };
        RoleChangedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            userId: string;
            memberId?: string;
            formerMember?: boolean;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "role.changed";
            added: string[];
            removed: string[];
            actorUserId: string | null;
            /** Format: date-time */
            expiresAt?: string | null;
            expired?: boolean;
        };
        RoleChangesBody: {
            name?: string;
            priority?: number;
            color?: string | null;
            isDefault?: boolean;
        };
        RoleDeletedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "role.deleted";
            roleId: string;
        };
        RoleEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            groupId: string;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "role.created" | "role.updated";
            role: components["schemas"]["Role"];
        };
        RoleTemplate: {
            key?: string;
            name: string;
            priority: number;
            color: string | null;
            permissions: string[];
            founder: boolean;
            default: boolean;
        };
        SentFriendRequest: {
            /** @enum {string} */
            status: "pending" | "auto-accepted";
            request?: components["schemas"]["FriendRequest"];
            friendship?: components["schemas"]["Friendship"];
        };
        SentRequest: {
            group: components["schemas"]["Group"];
            request: components["schemas"]["JoinRequest"];
        };
        SentRequestPage: {
            items: components["schemas"]["SentRequest"][];
            nextCursor: string | null;
        };
        /** @description Only in streams: it has opened, or it could not replay all that was missed. */
        StreamNoticeEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "stream.ready" | "stream.reset";
            groupId?: string;
        };
        TagIdsBody: {
            tagIds: string[];
        };
        TaggedFriend: {
            friendJunjoUserId: string;
            tagIds: string[];
        };
        TargetBody: {
            /** @description The game's own id for the other player. */
            targetJunjoUserId: string;
        };
        UserBannedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "game.user.banned";
            junjoUserId: string;
            userId?: string;
            reason: string | null;
            /** Format: date-time */
            expiresAt: string | null;
        };
        UserErasedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "game.user.erased";
            userId: string;
        };
        UserUnbannedEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "game.user.unbanned";
            junjoUserId: string;
            userId?: string;
        };
        Verdict: {
            allowed: boolean;
            /** @enum {string} */
            source: "none" | "default" | "role" | "override" | "owner";
            viaRoleId?: string;
            viaGroupId?: string;
        };
        WebhookTestEvent: {
            id: string;
            gameId: string;
            /** Format: date-time */
            occurredAt: string;
            actor?: components["schemas"]["Actor"] | null;
            /**
             * @description discriminator enum property added by openapi-typescript
             * @enum {string}
             */
            type: "webhook.test";
        };
        WhoAmI: {
            gameId: string;
            readOnly: boolean;
            userId: string | null;
        };
    };
    responses: never;
    parameters: never;
    requestBodies: never;
    headers: never;
    pathItems: never;
}
export type $defs = Record<string, never>;
export type operations = Record<string, never>;
