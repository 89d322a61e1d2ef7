"""A signed-in client, a game with one of everything, and what each route of the console needs."""

import base64
import hmac
import html
import re
import time
from contextlib import contextmanager

from django.apps import apps
from django.contrib.messages import get_messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client

from audit.models import AuditEntry, AuditSettings, Operation
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.invite_links import set_template
from console.questions import Question
from console.views import url
from counters.models import Description
from games.actors import COMMAND_LINE
from games.games import rename_game
from games.models import ApiKey, Game, Player
from groups.models import KindPolicy, Override, Relationship
from junjo import clock
from junjo.models import Job
from operators.models import Operator
from players.models import SignInProvider
from players.providers.presets import PRESETS
from tests.support.client import segment
from tests.support.database import every_row
from tests.support.providers import SHARED_SECRET
from tests.support.tokens import configure, player_of

PASSWORD = "correct horse battery"
NEW_PASSWORD = {"password": "a longer, newer one", "again": "a longer, newer one"}
CONFIG_FORM = {
    "friends_scope": "per-game",
    "friends_visibility_allowed": ["private"],
    "friends_visibility_default": "private",
    **dict.fromkeys(["friends_max_friends", "friends_max_pending_requests"], 5),
    **dict.fromkeys(["friends_tags_max_per_user", "friends_discovery_min_mutuals"], 5),
}
ISSUER_FORM = {"issuer": "https://id.example", "jwks_url": "https://id.example/keys", "user_id_claim": "sub"}
COUNTER_FORM = {"resets": "", "time_zone": "Asia/Tokyo", "visible_to": "everyone", "keep_periods": 3}
LIMITS_FORM = dict.fromkeys(
    ["requests_per_minute", "writes_per_day", "sign_ins_per_minute", "new_guests_per_hour"], 5
)
CHAT_FORM = {"direct_messages": "off", "messages_per_ten_seconds": 5, "retention_days": 90}
MOVING_PUPS = {"answered": Question("Pups is under Otters, and would be taken from there.").token}
HTMX = {"HX-Request": "true"}
HOOK_SECRET = "hush-hush-token"


class Visitor(Client):
    @classmethod
    def signed_in(cls, role, username=None):
        visitor = cls()
        visitor.operator = Operator.objects.create_user(username or role, password=PASSWORD, role=role)
        visitor.force_login(visitor.operator, backend="operators.lockout.OperatorBackend")
        return visitor

    def read(self, name, *ids, **query):
        """The words of a page."""
        response = self.get(url(name, *ids), query)
        assert response.status_code == 200
        return words(response)

    def send(self, route, /, *ids, **form):
        return self.post(url(route, *ids), form)


def body(response):
    return (b"".join(response.streaming_content) if response.streaming else response.content).decode()


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", body(response))).split())


def told(visitor, response):
    """The messages that a response leaves for the next page, by level. Reading them uses them up."""
    visitor.cookies.pop("messages", None)
    return {message.level: message.message for message in get_messages(response.wsgi_request)}


def app_code(setup_key, steps_ahead=0):
    """What an authenticator shows, worked out here as RFC 6238 has it."""
    step = (int(time.time()) // 30 + steps_ahead).to_bytes(8)
    digest = hmac.digest(base64.b32decode(setup_key.replace(" ", "")), step, "sha1")
    return f"{(int.from_bytes(digest[digest[-1] % 16 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def last_operation():
    return Operation.objects.latest("number")


def stored():
    """Every row outside the operations log and the sessions."""
    models = [
        model
        for label in (
            *("games", "groups", "counters", "friends", "chat", "moderation"),
            *("players", "events", "operators", "console"),
        )
        for model in apps.get_app_config(label).get_models()
    ]
    return list(every_row([*models, AuditEntry, AuditSettings, Job]))


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class World:
    """`text` goes into every name, note and reason."""

    def __init__(self, api, text=""):
        self.api, self.game = api, api.game_id
        rename_game(Game.objects.get(id=self.game), name=f"Riverlands{text}")
        set_template(Game.objects.get(id=self.game), "https://example.com/join/{code}")
        self.key = ApiKey.objects.get(game_id=self.game).id
        hook = {"url": f"https://example.com/hooks/{HOOK_SECRET}"}
        self.endpoint = api.post("/v1/webhooks", hook).ok()["id"]
        self.delivery = api.post(f"/v1/webhooks/{self.endpoint}/test").ok()["id"]
        self._groups(text)
        self._people(text)
        self._counters(text)
        self._sign_in(text)
        self._chat(text)
        self.operator = Operator.objects.create_user("colleague", second_factor_since=clock.now()).id
        with recorded(
            COMMAND_LINE, OperationAction.GAME_UPDATE, f"game{text}", text, game_id=self.game, note=text
        ) as entry:
            self.operation = entry.id

    def _groups(self, text):
        api = self.api
        self.parent, self.deleted = api.group(name=f"League{text}"), api.group(name=f"Voles{text}")
        self.group = api.group(name=f"Otters{text}", kind=f"guild{text}", acceptsRequests=True)
        self.path = f"/v1/groups/{self.group}"
        self.child = api.group(name=f"Pups{text}", kind=f"raid{text}")
        api.put(f"{self.path}/parent", {"parentGroupId": self.parent}).ok()
        api.put(f"/v1/groups/{self.child}/parent", {"parentGroupId": self.group}).ok()
        api.put(f"{self.path}/relationships/{self.parent}", {"type": f"ally{text}"}).ok()
        api.patch(self.path, {"metadata": {f"motto{text}": text}}).ok()
        api.delete(f"/v1/groups/{self.deleted}").ok()
        api.post(f"{self.path}/proposals", {"toGroupId": self.parent, "type": f"war{text}"}).ok()
        self.relationship = Relationship.objects.get(group_id=self.group).id
        self.role = api.role(self.group, f"Scout{text}", f"map.read{text}")
        api.post(f"{self.path}/counters", {"add": {f"gold{text}": 5}}).ok()
        policy = {"roles": [{"name": f"Lead{text}", "priority": 1}], "rights": {"kick": f"boot{text}"}}
        policy |= {"channels": {f"general{text}": {}}}
        api.put(f"/v1/kinds/{segment(f'raid{text}')}", policy | {"clients": {}}).ok()
        self.policy = KindPolicy.objects.get(game_id=self.game).id
        self.job = api.post(f"/v1/kinds/{segment(f'raid{text}')}/apply").ok()["id"]
        Job.objects.filter(id=self.job).update(status="done", finished_at=clock.now())
        self.spare_role = api.role(self.group, f"Cook{text}")

    def _people(self, text):
        api, self.user = self.api, f"ada{text}"
        invitation = api.invitation(self.group, targetUserId=self.user, roleId=self.role, maxUses=2)
        self.invitation, self.code = invitation["id"], invitation["code"]
        self.member = api.post(f"/v1/invitations/{self.code}/accept", {"userId": self.user}).ok()["id"]
        ada = f"{self.path}/members/{segment(self.user)}"
        api.patch(ada, {"notesPublic": text, "notesPrivate": text, "metadata": {"note": text}}).ok()
        profile = {"displayName": f"Ada{text}"[:64], "status": text[:140], "properties": {"rank": text[:200]}}
        api.patch(f"/v1/users/{segment(self.user)}/profile", profile).ok()
        api.post(f"{ada}/permissions/{segment(f'chat.post{text}')}", {"grant": False}).ok()
        self.override = Override.objects.get(member_id=self.member).id
        self.banned_member = api.post(f"{self.path}/members/bob/ban", {"reason": text}).ok()["id"]
        asking = {"userId": f"cy{text}", "message": text}
        self.request = api.post(f"{self.path}/join-requests", asking).ok()["id"]
        api.post("/v1/bans", {"userId": f"dee{text}", "reason": text}).ok()
        social = f"/v1/users/{segment(self.user)}"
        api.post(f"{social}/friend-requests", {"targetJunjoUserId": f"cy{text}"}).ok()
        api.post(f"{social}/blocks", {"targetJunjoUserId": f"dee{text}"}).ok()
        players = Player.objects.filter(game_id=self.game)
        self.player = players.get(user_id=self.user).id
        self.banned_player = players.get(user_id=f"dee{text}").id

    def _counters(self, text):
        counter = f"/v1/counters/{segment(f'wins{text}')}"
        self.api.put(counter, {"visibleTo": "members"}).ok()
        self.description = Description.objects.get(game_id=self.game).id
        self.api.post(f"{counter}/reset").ok()
        won = {"add": {f"wins{text}": 3}, "memo": text}
        self.api.post(f"{self.path}/members/{segment(self.user)}/counters", won).ok()

    def _sign_in(self, text):
        studio = {"issuer": f"id{text}", "audience": f"game{text}", "secret": SHARED_SECRET}
        studio |= {"userIdPrefix": f"studio{text}:", "requiredClaims": {f"env{text}": text}}
        configure(self.api, signIn={f"ours{text}": studio}).ok()
        self.provider = SignInProvider.objects.get(game_id=self.game).id
        player_of(self.api, self.user)

    def _chat(self, text):
        api, talker, said = self.api, f"cy{text}", {"text": f"Rude{text}", "data": {"a": text}}
        configure(api, chat={"blockedWords": [f"grue{text}"], "directMessages": "anyone"}).ok()
        channel = f"/v1/groups/{self.child}/channels/{segment(f'general{text}')}"
        self.message = api.post(f"{channel}/messages", said).ok()["id"]
        api.patch(f"/v1/users/{segment(talker)}/profile", {"displayName": f"Cy{text}", "status": text}).ok()
        conversation = f"/v1/users/{segment(talker)}/conversations/{segment(self.user)}/messages"
        *_, direct = (api.post(conversation, said).ok()["id"] for _ in range(2))
        self.report, self.name_report = (
            api.acting_as(self.user)
            .post("/v1/reports", {"category": "abuse", "note": text, **target})
            .ok()["id"]
            for target in ({"messageId": direct}, {"userId": talker})
        )
        api.put(f"/v1/mutes/{segment(f'dee{text}')}", {"reason": text}).ok()

    def url(self, name):
        thing = None if name in NEEDING_A_CODE else (PAGES.get(name) or ACTIONS[name])[1]
        return url(name, getattr(self, thing)) if thing else url(name)

    def form(self, name):
        form = ACTIONS[name][3]
        return form(self) if callable(form) else form


ROLES = V, M, O = "viewer", "moderator", "owner"  # noqa: E741


def role_and_the_one_below(least):
    """Each with the status that it gets."""
    at = ROLES.index(least)
    return [(least, 200), *([(ROLES[at - 1], 403)] if at else [])]


# The least role, and the thing that the address names.
PAGES = {
    **dict.fromkeys(["index", "recent", "games", "players", "operations"], (V, None)),
    **dict.fromkeys(["account", "operations-export", "suggest-games"], (V, None)),
    **dict.fromkeys(["game", "groups", "audit", "audit-export", "analytics", "tester"], (V, "game")),
    **dict.fromkeys(["keys", "bans", "webhooks", "game-members", "game-invitations"], (V, "game")),
    **dict.fromkeys(["suggest-groups", "suggest-keys", "suggest-kinds"], (V, "game")),
    **dict.fromkeys(["members", "invitations", "requests", "roles", "permissions"], (V, "group")),
    **dict.fromkeys(
        ["group-audit", "group-audit-export", "relationships", "proposals", "subgroups"], (V, "group")
    ),
    **dict.fromkeys(["player", "player-export"], (V, "player")),
    **dict.fromkeys(["game-config", "providers"], (V, "game")),
    **dict.fromkeys(["suggest-actors", "suggest-targets"], (V, "game")),
    "suggest-operations": (V, None),
    **dict.fromkeys(["seals", "checkpoint"], (V, "game")),
    "operations-seals": (V, None),
    "operations-checkpoint": (O, None),
    "player-friends": (V, "player"),
    **dict.fromkeys(["rankings", "policies"], (V, "game")),
    **dict.fromkeys(["counters", "suggest-members"], (V, "group")),
    "policy-job": (V, "job"),
    "game-counters": (V, "game"),
    "counter": (V, "description"),
    **dict.fromkeys(["chat-settings", "mutes"], (V, "game")),
    "chat": (M, "child"),
    "reports": (M, "game"),
    "report": (M, "report"),
    "member": (V, "member"),
    "webhook": (V, "endpoint"),
    "operation": (V, "operation"),
    "delivery": (V, "delivery"),
    "operators": (O, None),
    "operator": (O, "operator"),
}

# Anyone's own, and with no form that always works. test_second_factor.py has them.
NEEDING_A_CODE = {"second-factor-enable", "second-factor-disable", "recovery-codes"}

# The same, then the action that is logged, and a form that works.
ACTIONS = {
    "password_change": (V, None, "operator.password", {"current": PASSWORD, **NEW_PASSWORD}),
    "time-zone": (V, None, "operator.update", {"zone": "Asia/Tokyo"}),
    "game-create": (O, None, "game.create", {"name": "Another"}),
    "game-rename": (O, "game", "game.update", {"name": "Another"}),
    "game-invite-link": (O, "game", "game.update", {"template": "otters://join?code={code}"}),
    "game-config-edit": (O, "game", "game.update", CONFIG_FORM),
    "provider-test": (O, "game", "signin.test", {"id_token": "a.b.c"}),
    "player-limits-edit": (O, "game", "game.update", LIMITS_FORM),
    "provider-add": (O, "game", "game.update", {"name": "another", **ISSUER_FORM}),
    "provider-add-guests": (O, "game", "game.update", {}),
    **{
        f"provider-add-{name}": (
            *(O, "game", "game.update"),
            {"name": name, **{value.name: value.example for value in preset.asks_for}},
        )
        for name, preset in PRESETS.items()
    },
    "provider-edit": (O, "provider", "game.update", {"issuer": "https://id.example", "user_id_claim": "sub"}),
    "provider-remove": (O, "provider", "game.update", {}),
    "kind-open": (O, "game", "policy.set", {"kind": "guild", "create": "on"}),
    "kind-clients": (O, "policy", "policy.set", {"create": "on"}),
    "kind-close": (O, "policy", "policy.set", {}),
    "player-reset-name": (M, "player", "player.profile.update", {}),
    "player-notify": (O, "player", "player.notify", {"code": "gift"}),
    "group-notify": (O, "child", "group.notify", {"code": "raid", "data": '{"at": 8}'}),
    "player-sign-out": (M, "player", "player.token.end", {}),
    "key-issue": (O, "game", "apikey.create", {"read_only": "on"}),
    "game-delete": (O, "game", "game.delete", {"confirmation": "Riverlands"}),
    "key-edit": (O, "key", "apikey.update", {"name": "EU", "expires_at": "2999-01-01T10:00"}),
    "key-revoke": (O, "key", "apikey.revoke", {}),
    "ban-create": (M, "game", "player.ban", {"user_id": "cy"}),
    "webhook-create": (O, "game", "webhook.create", {"url": "https://example.com/b", "format": "junjo"}),
    "webhook-edit": (O, "endpoint", "webhook.update", {"url": "https://example.com/b", "format": "slack"}),
    "webhook-delete": (O, "endpoint", "webhook.delete", {}),
    "webhook-recover": (O, "endpoint", "webhook.recover", {}),
    "webhook-dismiss": (O, "endpoint", "webhook.update", {}),
    "webhook-test": (O, "endpoint", "webhook.test", {}),
    "webhook-secret": (O, "endpoint", "webhook.update", {}),
    "delivery-retry": (O, "delivery", "webhook.retry", {}),
    "group-create": (O, "game", "group.create", {"name": "Minks", "kind": "guild", "visibility": "public"}),
    "group-properties": (O, "group", "group.update", {"requirements": "trophies: 1200"}),
    "group-edit": (O, "group", "group.update", {"name": "Minks", "visibility": "secret"}),
    "group-rename": (M, "group", "group.update", {"name": "Minks"}),
    "group-owner": (M, "group", "group.owner.set", {"user_id": "ada"}),
    "member-owner": (M, "member", "group.owner.set", {}),
    "counter-correct": (O, "group", "group.counters.change", {"name": "gold", "amount": -2}),
    "counter-remove": (O, "group", "group.counters.change", {"name": "gold"}),
    "member-counter-correct": (O, "member", "player.counters.change", {"name": "wins", "amount": 2}),
    "member-counter-remove": (O, "member", "player.counters.change", {"name": "wins"}),
    "counter-describe": (O, "game", "counter.describe", {"name": "gold", **COUNTER_FORM}),
    "counter-edit": (O, "description", "counter.describe", COUNTER_FORM),
    "counter-reset": (O, "description", "counter.reset", {"period": 2}),
    "counter-undescribe": (O, "description", "counter.undescribe", {}),
    "counter-remove-everywhere": (O, "game", "counter.remove", {"name": "gold", "confirmation": "gold"}),
    "policy-create": (O, "game", "policy.set", {"kind": "guild", "owned": "on"}),
    "policy-edit": (O, "policy", "policy.set", {"max_members": 5}),
    "policy-apply": (O, "policy", "policy.apply", {}),
    "policy-delete": (O, "policy", "policy.delete", {}),
    "group-delete": (M, "group", "group.delete", {}),
    "group-restore": (M, "deleted", "group.restore", {}),
    "group-purge": (O, "deleted", "group.purge", {}),
    "relationship-set": (O, "group", "relationship.set", lambda w: {"other": w.child, "type": "rival"}),
    "relationship-edit": (O, "relationship", "relationship.set", {"type": "rival"}),
    "relationship-clear": (O, "relationship", "relationship.clear", {}),
    "subgroup-add": (O, "parent", "group.parent.set", lambda w: {"other": w.child, **MOVING_PUPS}),
    "parent-set": (O, "child", "group.parent.set", lambda w: {"other": w.parent}),
    "parent-clear": (O, "child", "group.parent.set", {}),
    "member-add": (M, "group", "player.add", {"user_id": "eve"}),
    "group-ban": (M, "group", "player.ban", {"user_id": "cy"}),
    "member-kick": (M, "member", "player.kick", {"reason": "Idle"}),
    "member-ban": (M, "member", "player.ban", {"expires_at": "2999-01-01T10:00"}),
    "member-unban": (M, "banned_member", "player.unban", {}),
    "member-edit": (M, "member", "player.update", {"notes_public": "Hello"}),
    "role-assign": (M, "member", "player.role.assign", lambda w: {"role_id": w.spare_role}),
    "role-unassign": (M, "member", "player.role.unassign", lambda w: {"role_id": w.role}),
    "override-set": (M, "member", "player.override.set", {"permission": "fly", "effect": "grant"}),
    "override-clear": (M, "override", "player.override.clear", {}),
    "invite": (M, "group", "invitation.create", {"target_user_id": "eve"}),
    "invite-code": (M, "group", "invitation.create", {"max_uses": 5, "expires_in": "1d"}),
    "invite-link": (M, "group", "invitation.create", {"max_uses": 1}),
    "invite-list": (M, "group", "invitation.bulk", lambda w: {"file": SimpleUploadedFile("a.csv", b"eve")}),
    "invitation-revoke": (M, "invitation", "invitation.revoke", {}),
    "request-approve": (M, "request", "joinrequest.approve", {}),
    "request-reject": (M, "request", "joinrequest.reject", {"reason": "Full"}),
    "role-create": (O, "group", "role.create", {"name": "Chief", "priority": 9}),
    "role-edit": (O, "role", "role.update", {"name": "Chief", "priority": 9}),
    "role-delete": (O, "spare_role", "role.delete", {}),
    "permission-add": (O, "group", "role.grant", lambda w: {"permission": "fly", "role_id": w.role}),
    "permission-grant": (O, "role", "role.grant", {"permission": "fly"}),
    "permission-revoke": (O, "role", "role.revoke", {"permission": "map.read"}),
    "chat-settings-edit": (O, "game", "game.update", CHAT_FORM),
    "chat-words-edit": (O, "game", "game.update", {"words": "wumpus"}),
    "message-delete": (M, "message", "message.delete", {}),
    "mute-create": (M, "game", "player.mute", {"user_id": "ada", "ends": "24"}),
    "player-mute": (M, "player", "player.mute", {"ends": "always"}),
    "player-unmute": (M, "banned_player", "player.unmute", {}),
    "report-dismiss": (M, "report", "report.resolve", {"note": "Banter"}),
    "report-actioned": (M, "report", "report.resolve", {}),
    "report-delete-message": (M, "report", "message.delete", {}),
    "report-mute": (M, "report", "player.mute", {"ends": "1"}),
    "report-ban": (M, "report", "player.ban", {"ends": "168"}),
    "report-reset-name": (M, "name_report", "player.profile.update", {}),
    "player-erase": (O, "player", "player.erase", {"confirmation": "erase"}),
    "player-ban": (M, "player", "player.ban", {}),
    "player-unban": (M, "banned_player", "player.unban", {}),
    "seals-verify": (O, "game", "audit.verify", {}),
    "operations-verify": (O, None, "audit.verify", {}),
    "retention-edit": (O, "game", "game.update", {"retention_days": 30}),
    "operations-purge": (O, None, "audit.purge", {"before": "2001-01-01", "confirmed": "true"}),
    "operator-create": (O, None, "operator.create", {"username": "new", "role": V, **NEW_PASSWORD}),
    "operator-role": (O, "operator", "operator.update", {"everywhere": M}),
    "operator-password": (O, "operator", "operator.password", NEW_PASSWORD),
    "operator-email": (O, "operator", "operator.update", {"email": "colleague@example.com"}),
    "operator-second-factor": (O, "operator", "operator.secondfactor", {}),
    "operator-remove": (O, "operator", "operator.delete", {}),
}
