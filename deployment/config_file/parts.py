"""The file's sections. Each is read as the API shows it, and written through the API's bodies and services.

So a new field of a policy or a counter, or a new section of the config, needs nothing here.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import transaction
from rest_framework.serializers import Serializer

from admin_api.config import ConfigBody, ConfigChangesBody
from console import invite_links
from counters.api.descriptions import CounterNameBody, DescriptionBody
from counters.queries.descriptions import descriptions_of
from counters.services import descriptions
from counters.wire import description_wire
from deployment.config_file.reading import UnsetSecret
from events.models import WebhookEndpoint, WebhookFormat
from events.webhooks import services as webhooks
from events.webhooks.api import MAX_URL_LENGTH, NewEndpointBody
from friends.queries.scope import get_config
from friends.services.config import update_config
from games.actors import Actor
from games.config import Secret, change_config, read_config
from games.models import Game
from groups.api.policies import KindBody, SentPolicyBody
from groups.rules.policy import KEPT_UNLESS_REMOVED, find_policy, policy_wire
from groups.services import policies
from junjo.errors import Invalid, JunjoError
from junjo.http import fields
from junjo.http.inputs import Body

# A password, a query, or a path that has a long word with a digit, as hosted receivers' addresses do.
_HOLDS_A_SECRET = re.compile(r"[?@]|//[^/]*/.*(?=[\w-]*\d)[\w-]{20}")


@dataclass
class Run:
    """One application of a file."""

    game: Game
    prune: bool
    actor: Actor
    # By path in the file.
    problems: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def at(self, path: str) -> Iterator[None]:
        """A refusal is noted and the run goes on, so that one try tells of every problem."""
        try:
            with transaction.atomic():
                yield
        except Invalid as refusal:
            for name, problem in refusal.problems.items():
                self.problems[path if name == "body" else f"{path}.{name}".removeprefix(".")] = problem
        except JunjoError as refusal:
            self.problems[path or "config"] = str(refusal)

    def with_secrets(self, wanted: Any, present: Any, path: str = "body") -> Any:
        """A secret whose variable is not set keeps the value that it has, if it has one."""
        if isinstance(wanted, dict):
            stored, prefix = (
                present if isinstance(present, dict) else {},
                "" if path == "body" else f"{path}.",
            )
            return {name: self.with_secrets(wanted[name], stored.get(name), prefix + name) for name in wanted}
        if not isinstance(wanted, UnsetSecret):
            return wanted
        if not isinstance(present, Secret):
            raise Invalid({path: f"the environment variable {wanted.variable} is not set"})
        self.notes.append(f"{wanted.variable} is not set, so that secret stays as it is.")
        return present.value


class Part(NamedTuple):
    read: Callable[[Game], Any]
    # It is given what the file has, and what `read` gave.
    write: Callable[[Run, Any, Any], None]
    # What a file that leaves it out has. With None, pruning leaves it alone too.
    empty: dict[str, Any] | list[Any] | None


def _read_policies(game: Game) -> dict[str, Any]:
    rows = game.kind_policies.order_by("kind")
    return {row.kind: _without(policy_wire(row), "kind", "updatedAt") for row in rows}


def _write_policies(run: Run, wanted: dict[str, Any], present: dict[str, Any]) -> None:
    for kind in _pruned(run, wanted, present):
        policies.delete_policy(run.game.id, kind)
    for kind, body in wanted.items():
        with run.at(f"policies.{kind}"):
            KindBody.check({"kind": kind})
            given, before = SentPolicyBody.check(body), find_policy(run.game.id, kind)
            if run.prune:
                given["removing"] = KEPT_UNLESS_REMOVED
            row = policies.set_policy(run.game.id, kind, **given)
            if _without(policy_wire(row), "kind", "updatedAt") == present.get(kind):
                transaction.set_rollback(True)  # It keeps its `updatedAt`.
            elif given["policy"].templates != (before.templates if before else []) and _has_groups(run, kind):
                run.notes.append(
                    f"Existing groups of the kind {kind} keep their roles until you apply its policy."
                )


def _has_groups(run: Run, kind: str) -> bool:
    return run.game.groups.live().filter(kind=kind).exists()


def _read_counters(game: Game) -> dict[str, Any]:
    return {row.name: _without(description_wire(row), "name", "resetsAt") for row in descriptions_of(game.id)}


def _write_counters(run: Run, wanted: dict[str, Any], present: dict[str, Any]) -> None:
    for name in _pruned(run, wanted, present):
        descriptions.delete_description(run.game.id, name, actor=run.actor)
    for name, body in wanted.items():
        with run.at(f"counters.{name}"):
            CounterNameBody.check({"name": name})
            rules = descriptions.CounterRules(**DescriptionBody.check(body))
            # Describing holds up the game's other changes of counters, until the whole file is applied.
            if name not in present or rules != descriptions.CounterRules(
                **DescriptionBody.check(present[name])
            ):
                descriptions.describe_counter(run.game.id, name, rules, actor=run.actor)


def _write_config(run: Run, wanted: dict[str, Any], present: dict[str, Any]) -> None:
    with run.at(""):
        body = run.with_secrets({"config": wanted}, {"config": present})
        changes = ConfigChangesBody.check(body).get("config", {})
        if run.prune:
            _remove_unnamed(ConfigBody(), changes, present)
        change_config(run.game, changes)


def _remove_unnamed(body: Serializer, changes: dict[str, Any], present: Mapping[str, Any]) -> None:
    """Of the things that a game names itself and removes with null, such as sign-in providers."""
    for name, inner in body.fields.items():
        if isinstance(inner, fields.Named) and inner.child.allow_null and present.get(name):
            changes[str(inner.source)] = dict.fromkeys(present[name]) | changes.get(str(inner.source), {})


def _write_network(run: Run, wanted: Any, present: str | None) -> None:
    with run.at(""):
        update_config(run.game, ConfigChangesBody.check({"networkId": wanted}))


class InviteLinkBody(Body):
    template = fields.Text(MAX_URL_LENGTH, allow_null=True)


def _write_invite_link(run: Run, wanted: Any, present: str | None) -> None:
    try:
        invite_links.set_template(run.game, **InviteLinkBody.check({"template": wanted}))
    except Invalid as refusal:
        run.problems["inviteLink"] = refusal.problems["template"]


class WebhookBody(NewEndpointBody):
    strict = True

    disabled = fields.Flag(default=False)


def _endpoints(game: Game) -> list[WebhookEndpoint]:
    return list(WebhookEndpoint.objects.filter(game=game).order_by("created_at", "id"))


def _read_webhooks(game: Game) -> list[dict[str, Any]]:
    return [_webhook(endpoint, number) for number, endpoint in enumerate(_endpoints(game), start=1)]


def _webhook(endpoint: WebhookEndpoint, number: int = 0) -> dict[str, Any]:
    is_signed = endpoint.format == WebhookFormat.JUNJO
    is_open = is_signed and not _HOLDS_A_SECRET.search(endpoint.url)
    return {
        "url": endpoint.url if is_open else Secret(f"webhook {number} url", endpoint.url),
        "format": endpoint.format,
        "events": endpoint.events,
        **({"secret": Secret(f"webhook {number} secret", endpoint.secret)} if is_signed else {}),
        # One that its failures have disabled is still wanted.
        "disabled": endpoint.disabled_at is not None and not endpoint.disabled_by_failures,
    }


def _write_webhooks(run: Run, wanted: list[Any], present: list[Any]) -> None:
    """An endpoint is known by its URL. Several of one URL are matched in order."""
    unmatched = _endpoints(run.game)
    for index, body in enumerate(wanted):
        with run.at(f"webhooks[{index}]"):
            url = body.get("url") if isinstance(body, dict) else None
            endpoint = next((endpoint for endpoint in unmatched if endpoint.url == url), None)
            given = WebhookBody.check(run.with_secrets(body, endpoint and _webhook(endpoint)))
            given, disabled = {"events": [], "format": WebhookFormat.JUNJO.value} | given, given["disabled"]
            del given["disabled"]
            if endpoint is not None:
                unmatched.remove(endpoint)
            else:
                endpoint = webhooks.create_endpoint(run.game.id, **given)
                if "secret" not in given and "secret" in _webhook(endpoint):
                    run.notes.append(f"webhooks[{index}] has no secret, so it gets one that nobody knows.")
            is_switched = disabled != _webhook(endpoint)["disabled"]
            webhooks.update_endpoint(endpoint, **given, disabled=disabled if is_switched else None)
    for endpoint in unmatched if run.prune else ():
        webhooks.delete_endpoint(endpoint)


def _pruned(run: Run, wanted: Mapping[str, Any], present: Mapping[str, Any]) -> list[str]:
    return [name for name in present if run.prune and name not in wanted]


def _without(wire: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in wire.items() if name not in names}


PARTS = {
    "policies": Part(_read_policies, _write_policies, {}),
    "counters": Part(_read_counters, _write_counters, {}),
    "config": Part(lambda game: read_config(game.id, with_secrets=True), _write_config, {}),
    "networkId": Part(lambda game: get_config(game.id).network_id, _write_network, None),
    "inviteLink": Part(invite_links.template_of, _write_invite_link, None),
    "webhooks": Part(_read_webhooks, _write_webhooks, []),
}
