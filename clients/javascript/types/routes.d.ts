/** @param {string} route A value of the table. */
export function parseRoute(route: string): {
    method: string;
    path: string;
    fixedQuery: string;
    parameters: string[];
    hasBody: boolean;
};
export namespace ROUTES {
    namespace groups {
        export let list: string;
        export let mine: string;
        export let ofPlayer: string;
        export let get: string;
        export let create: string;
        export let update: string;
        let _delete: string;
        export { _delete as delete };
        export let restore: string;
        export let join: string;
        export let leave: string;
        export let setOwner: string;
        export let setParent: string;
        export let children: string;
        export let audit: string;
        export let banHistory: string;
    }
    namespace kinds {
        let list_1: string;
        export { list_1 as list };
        let get_1: string;
        export { get_1 as get };
    }
    namespace members {
        let list_2: string;
        export { list_2 as list };
        let get_2: string;
        export { get_2 as get };
        export let getById: string;
        let update_1: string;
        export { update_1 as update };
        export let kick: string;
        export let ban: string;
        export let unban: string;
        export let assignRole: string;
        export let unassignRole: string;
    }
    namespace roles {
        let list_3: string;
        export { list_3 as list };
        let get_3: string;
        export { get_3 as get };
        let create_1: string;
        export { create_1 as create };
        let update_2: string;
        export { update_2 as update };
        let _delete_1: string;
        export { _delete_1 as delete };
        export let grant: string;
        export let revoke: string;
    }
    namespace permissions {
        export let check: string;
        export let checkBatch: string;
        let mine_1: string;
        export { mine_1 as mine };
        export let effective: string;
        export let overrides: string;
        export let setOverride: string;
        export let clearOverride: string;
    }
    namespace invitations {
        let mine_2: string;
        export { mine_2 as mine };
        let list_4: string;
        export { list_4 as list };
        let get_4: string;
        export { get_4 as get };
        let create_2: string;
        export { create_2 as create };
        let revoke_1: string;
        export { revoke_1 as revoke };
        export let accept: string;
        export let decline: string;
    }
    namespace joinRequests {
        let mine_3: string;
        export { mine_3 as mine };
        let list_5: string;
        export { list_5 as list };
        let get_5: string;
        export { get_5 as get };
        let create_3: string;
        export { create_3 as create };
        export let approve: string;
        export let reject: string;
        export let withdraw: string;
    }
    namespace relationships {
        let list_6: string;
        export { list_6 as list };
        let get_6: string;
        export { get_6 as get };
        export let set: string;
        export let clear: string;
    }
    namespace proposals {
        let list_7: string;
        export { list_7 as list };
        let create_4: string;
        export { create_4 as create };
        let accept_1: string;
        export { accept_1 as accept };
        let decline_1: string;
        export { decline_1 as decline };
        let withdraw_1: string;
        export { withdraw_1 as withdraw };
    }
    namespace counters {
        let get_7: string;
        export { get_7 as get };
        export let ofMember: string;
        export let ranking: string;
        export let memberRanking: string;
        export let periods: string;
    }
    namespace channels {
        let list_8: string;
        export { list_8 as list };
        export let history: string;
        export let post: string;
        export let markRead: string;
    }
    namespace conversations {
        let list_9: string;
        export { list_9 as list };
        let history_1: string;
        export { history_1 as history };
        let post_1: string;
        export { post_1 as post };
        let markRead_1: string;
        export { markRead_1 as markRead };
    }
    namespace messages {
        let _delete_2: string;
        export { _delete_2 as delete };
    }
    namespace reports {
        let create_5: string;
        export { create_5 as create };
    }
    namespace profiles {
        let mine_4: string;
        export { mine_4 as mine };
        let get_8: string;
        export { get_8 as get };
        let list_10: string;
        export { list_10 as list };
        let update_3: string;
        export { update_3 as update };
    }
    namespace friends {
        let list_11: string;
        export { list_11 as list };
        let ofPlayer_1: string;
        export { ofPlayer_1 as ofPlayer };
        export let relationship: string;
        export let remove: string;
        export let suggestions: string;
        export let visibility: string;
        export let setVisibility: string;
    }
    namespace friendRequests {
        let list_12: string;
        export { list_12 as list };
        export let send: string;
        let accept_2: string;
        export { accept_2 as accept };
        let decline_2: string;
        export { decline_2 as decline };
        export let cancel: string;
    }
    namespace friendTags {
        let list_13: string;
        export { list_13 as list };
        let create_6: string;
        export { create_6 as create };
        let update_4: string;
        export { update_4 as update };
        let _delete_3: string;
        export { _delete_3 as delete };
        let set_1: string;
        export { set_1 as set };
    }
    namespace blocks {
        let list_14: string;
        export { list_14 as list };
        export let add: string;
        let remove_1: string;
        export { remove_1 as remove };
    }
    namespace inbox {
        let read: string;
    }
    namespace tokens {
        let whoami: string;
        let endAll: string;
    }
}
