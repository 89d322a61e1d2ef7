"""Every address behind the sign-in, by name. Each holds at most one id, and never a player's own text."""

from django.apps import apps
from django.urls import register_converter
from django.urls.converters import IntConverter, StringConverter

from console.screens import (
    account,
    analytics,
    applying,
    audit,
    bans,
    client_access,
    counters,
    friends,
    games,
    groups,
    home,
    invitations,
    join_requests,
    keys,
    member_details,
    members,
    moderation,
    operations,
    operators,
    ownership,
    permissions,
    players,
    policies,
    proposals,
    providers,
    relationships,
    roles,
    subgroups,
    suggestions,
    tester,
    webhooks,
)
from console.views import Screen


class RowId(StringConverter):
    """Imported ids are no UUIDs, so a word such as `new` fits too, and its route must come first."""

    # Not a model's name, which is how the admin's own addresses go on: `groups/member/`.
    _models = "|".join(model.__name__.lower() for model in apps.get_models())
    regex = f"(?!(?:{_models})/)[0-9A-Za-z_.-]{{1,100}}"


class RowNumber(IntConverter):
    regex = "[0-9]{1,18}"


register_converter(RowId, "row")
register_converter(RowNumber, "number")

ROUTES: dict[str, tuple[str, type[Screen]]] = {
    "index": ("", home.Home),
    "recent": ("recent/", home.RecentActivity),
    # One's own account
    "account": ("account/", account.Account),
    "password_change": ("password/", account.ChangeOwnPassword),
    "time-zone": ("account/time-zone/", account.SetTimeZone),
    "second-factor-enable": ("account/second-factor/", account.EnableSecondFactor),
    "second-factor-disable": ("account/second-factor/off/", account.DisableSecondFactor),
    "recovery-codes": ("account/recovery-codes/", account.ReplaceRecoveryCodes),
    # Games
    "games": ("games/", games.Games),
    "game-create": ("games/new/", games.CreateGame),
    "suggest-games": ("games/suggest/", suggestions.GameSuggestions),
    "game": ("games/<row:id>/", games.GameOverview),
    "game-rename": ("games/<row:id>/rename/", games.RenameGame),
    "game-delete": ("games/<row:id>/delete/", games.DeleteGame),
    "game-config": ("games/<row:id>/config/", friends.ConfigPage),
    "game-config-edit": ("games/<row:id>/config/edit/", friends.EditConfig),
    "game-invite-link": ("games/<row:id>/invite-link/", games.SetInviteTemplate),
    "audit": ("games/<row:id>/audit/", audit.GameAudit),
    "audit-export": ("games/<row:id>/audit/export/", audit.GameAuditExport),
    "analytics": ("games/<row:id>/analytics/", analytics.Analytics),
    "tester": ("games/<row:id>/tester/", tester.Tester),
    "rankings": ("games/<row:id>/rankings/", counters.Rankings),
    "policies": ("games/<row:id>/policies/", policies.Policies),
    "policy-create": ("games/<row:id>/policies/new/", policies.CreatePolicy),
    "policy-edit": ("policies/<number:id>/edit/", policies.EditPolicy),
    "policy-apply": ("policies/<number:id>/apply/", applying.ApplyPolicy),
    "policy-job": ("policies/jobs/<row:id>/", applying.PolicyJob),
    "policy-delete": ("policies/<number:id>/delete/", policies.DeletePolicy),
    "suggest-groups": ("games/<row:id>/suggest/groups/", suggestions.GroupSuggestions),
    "suggest-keys": ("games/<row:id>/suggest/keys/", suggestions.KeySuggestions),
    "suggest-kinds": ("games/<row:id>/suggest/kinds/", suggestions.KindSuggestions),
    "keys": ("games/<row:id>/keys/", keys.Keys),
    "key-issue": ("games/<row:id>/keys/new/", keys.IssueKey),
    "key-edit": ("keys/<row:id>/edit/", keys.EditKey),
    "key-revoke": ("keys/<row:id>/revoke/", keys.RevokeKey),
    "bans": ("games/<row:id>/bans/", bans.BanList),
    "ban-create": ("games/<row:id>/bans/new/", bans.BanFromGame),
    # Players' sign-in
    "providers": ("games/<row:id>/sign-in/", providers.Providers),
    "provider-test": ("games/<row:id>/sign-in/test/", providers.TryIdentityToken),
    "player-limits-edit": ("games/<row:id>/sign-in/limits/", providers.EditLimits),
    "provider-add": ("games/<row:id>/sign-in/new/", providers.AddIssuer),
    "provider-add-guests": ("games/<row:id>/sign-in/new/guests/", providers.AllowGuests),
    **{
        name: (f"games/<row:id>/sign-in/new/{screen.suggested_name}/", screen)
        for name, screen in providers.PRESET_SCREENS.items()
    },
    "provider-edit": ("providers/<row:id>/edit/", providers.EditProvider),
    "provider-remove": ("providers/<row:id>/remove/", providers.RemoveProvider),
    "kind-open": ("games/<row:id>/sign-in/open/", client_access.OpenKind),
    "kind-clients": ("policies/<number:id>/clients/", client_access.EditClientAccess),
    "kind-close": ("policies/<number:id>/close/", client_access.CloseKind),
    # Webhooks
    "webhooks": ("games/<row:id>/webhooks/", webhooks.WebhookList),
    "webhook-create": ("games/<row:id>/webhooks/new/", webhooks.AddWebhook),
    "webhook": ("webhooks/<row:id>/", webhooks.Webhook),
    "webhook-edit": ("webhooks/<row:id>/edit/", webhooks.EditWebhook),
    "webhook-delete": ("webhooks/<row:id>/delete/", webhooks.DeleteWebhook),
    "webhook-test": ("webhooks/<row:id>/test/", webhooks.SendTest),
    "webhook-secret": ("webhooks/<row:id>/secret/", webhooks.ReplaceSecret),
    "webhook-recover": ("webhooks/<row:id>/recover/", webhooks.RecoverDeliveries),
    "delivery": ("deliveries/<row:id>/", webhooks.DeliveryPage),
    "delivery-retry": ("deliveries/<row:id>/retry/", webhooks.RetryDelivery),
    # Groups
    "groups": ("games/<row:id>/groups/", groups.GroupList),
    "group-create": ("games/<row:id>/groups/new/", groups.CreateGroup),
    "group-edit": ("groups/<row:id>/edit/", groups.EditGroup),
    "group-rename": ("groups/<row:id>/rename/", groups.RenameGroup),
    "group-owner": ("groups/<row:id>/owner/", ownership.HandOver),
    "suggest-members": ("groups/<row:id>/suggest/members/", suggestions.MemberSuggestions),
    "counters": ("groups/<row:id>/counters/", counters.CountersTab),
    "counter-correct": ("groups/<row:id>/counters/correct/", counters.CorrectCounter),
    "group-delete": ("groups/<row:id>/delete/", groups.DeleteGroup),
    "group-restore": ("groups/<row:id>/restore/", groups.RestoreGroup),
    "group-purge": ("groups/<row:id>/purge/", groups.PurgeGroup),
    "group-audit": ("groups/<row:id>/audit/", audit.GroupAudit),
    "group-audit-export": ("groups/<row:id>/audit/export/", audit.GroupAuditExport),
    "relationships": ("groups/<row:id>/relationships/", relationships.RelationshipsTab),
    "proposals": ("groups/<row:id>/proposals/", proposals.ProposalsTab),
    "relationship-set": ("groups/<row:id>/relationships/new/", relationships.SetRelationship),
    "relationship-edit": ("relationships/<number:id>/edit/", relationships.EditRelationship),
    "relationship-clear": ("relationships/<number:id>/clear/", relationships.ClearRelationship),
    "subgroups": ("groups/<row:id>/sub-groups/", subgroups.SubgroupsTab),
    "subgroup-add": ("groups/<row:id>/sub-groups/new/", subgroups.AddSubgroup),
    "parent-set": ("groups/<row:id>/parent/", subgroups.SetParent),
    "parent-clear": ("groups/<row:id>/detach/", subgroups.Detach),
    # Members
    "members": ("groups/<row:id>/", members.MembersTab),
    "game-members": ("games/<row:id>/members/", members.GameMembers),
    "member-add": ("groups/<row:id>/members/new/", moderation.AddMember),
    "group-ban": ("groups/<row:id>/ban/", moderation.BanFromGroup),
    "member": ("members/<row:id>/", members.MemberPage),
    "member-kick": ("members/<row:id>/kick/", moderation.Kick),
    "member-owner": ("members/<row:id>/make-owner/", ownership.MakeOwner),
    "member-ban": ("members/<row:id>/ban/", moderation.BanMember),
    "member-unban": ("members/<row:id>/unban/", moderation.Unban),
    "member-edit": ("members/<row:id>/edit/", member_details.EditMember),
    "role-assign": ("members/<row:id>/assign-role/", member_details.AssignRole),
    "role-unassign": ("members/<row:id>/remove-role/", member_details.UnassignRole),
    "override-set": ("members/<row:id>/override/", member_details.SetOverride),
    "override-clear": ("overrides/<number:id>/clear/", member_details.ClearOverride),
    # Ways in
    "invitations": ("groups/<row:id>/invitations/", invitations.InvitationsTab),
    "game-invitations": ("games/<row:id>/invitations/", invitations.GameInvitations),
    "invite": ("groups/<row:id>/invite/", invitations.InviteUser),
    "invite-code": ("groups/<row:id>/invite/code/", invitations.InviteByCode),
    "invite-link": ("groups/<row:id>/invite/link/", invitations.InviteByLink),
    "invite-list": ("groups/<row:id>/invite/list/", invitations.InviteList),
    "invitation-revoke": ("invitations/<row:id>/revoke/", invitations.RevokeInvitation),
    "requests": ("groups/<row:id>/requests/", join_requests.RequestsTab),
    "request-approve": ("requests/<row:id>/approve/", join_requests.Approve),
    "request-reject": ("requests/<row:id>/reject/", join_requests.Reject),
    # Roles and permissions
    "roles": ("groups/<row:id>/roles/", roles.RolesTab),
    "role-create": ("groups/<row:id>/roles/new/", roles.CreateRole),
    "role-edit": ("roles/<row:id>/edit/", roles.EditRole),
    "role-delete": ("roles/<row:id>/delete/", roles.DeleteRole),
    "permissions": ("groups/<row:id>/permissions/", permissions.PermissionsTab),
    "permission-add": ("groups/<row:id>/permissions/new/", permissions.AddKey),
    "permission-grant": ("roles/<row:id>/grant/", permissions.GrantPermission),
    "permission-revoke": ("roles/<row:id>/revoke/", permissions.RevokePermission),
    # Players
    "players": ("players/", players.Players),
    "player": ("players/<row:id>/", players.PlayerPage),
    "player-friends": ("players/<row:id>/friends/", friends.PlayerFriends),
    "player-export": ("players/<row:id>/export/", players.ExportPlayer),
    "player-erase": ("players/<row:id>/erase/", players.ErasePlayer),
    "player-sign-out": ("players/<row:id>/sign-out/", providers.SignPlayerOut),
    "player-ban": ("players/<row:id>/ban/", bans.BanPlayer),
    "player-unban": ("players/<row:id>/unban/", bans.LiftGameBan),
    # The deployment
    "operations": ("operations/", operations.Operations),
    "operations-export": ("operations/export/", operations.OperationsExport),
    "operations-purge": ("operations/purge/", operations.Purge),
    "operation": ("operations/<row:id>/", operations.OperationPage),
    "operators": ("operators/", operators.Operators),
    "operator-create": ("operators/new/", operators.AddOperator),
    "operator": ("operators/<number:id>/", operators.OperatorPage),
    "operator-role": ("operators/<number:id>/role/", operators.ChangeOperatorRole),
    "operator-password": ("operators/<number:id>/password/", operators.SetOperatorPassword),
    "operator-email": ("operators/<number:id>/email/", operators.SetOperatorEmail),
    "operator-second-factor": ("operators/<number:id>/second-factor/", operators.ResetSecondFactor),
    "operator-remove": ("operators/<number:id>/remove/", operators.RemoveOperator),
}
