"""What the operators and servers of a demo game did: keys, restarts, mistakes and a webhook."""

from contextlib import suppress
from datetime import timedelta
from functools import partial

from audit.models import Operation, OperationStatus
from audit.operations.actions import OperationAction
from audit.operations.recording import append, recorded
from console.demo.cast import GAMES
from console.demo.world import World
from console.invite_links import set_template
from events.models import Delivery, DeliveryStatus, Event
from events.webhooks.services import create_endpoint, update_endpoint
from games import keys
from games.actors import ADMIN_API, COMMAND_LINE, Actor
from games.models import ApiKey, Game
from groups.models import Role
from groups.services.roles import delete_role
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import RoleHasMembers

_DELIVERIES, _FAILED_DELIVERIES = 24, 5


def plan_operations(world: World) -> None:
    timeline = world.timeline
    timeline.at(world.launch, partial(_launch, world))
    timeline.at(timeline.ago(days=30), partial(_rotate_key, world))
    timeline.at(timeline.ago(days=12), partial(_issue_key, world, "Community site", read_only=True))
    timeline.at(timeline.ago(hours=world.random.uniform(2, 40)), partial(_delete_a_held_role, world))
    for days_ago in range(world.cast.age_days - 1, -1, -4):
        moment = timeline.ago(days=days_ago, hours=world.random.uniform(1, 12))
        timeline.at(moment, partial(_restart_a_server, world))


def _launch(world: World) -> None:
    cast, now = world.cast, clock.now()
    with recorded(COMMAND_LINE, OperationAction.GAME_CREATE, "game", cast.name, game_id=cast.game_id):
        world.game = Game.objects.create(id=cast.game_id, name=cast.name, created_at=now, updated_at=now)
    set_template(world.game, f"https://example.com/{cast.kind}s/join/{{code}}")
    world.server = _server(_issue_key(world, "Launch servers"))


def _server(api_key: ApiKey) -> Actor:
    return Actor.game_server(api_key.prefix, api_key.id)


def _issue_key(world: World, name: str, *, read_only: bool = False) -> ApiKey:
    """Its secret is thrown away, so the demo opens no door."""
    with recorded(
        COMMAND_LINE, OperationAction.APIKEY_CREATE, "apikey", game_id=world.game.id, readOnly=read_only
    ) as entry:
        expires_at = clock.now() + timedelta(days=90) if read_only else None
        api_key = keys.issue_key(world.game, name=name, read_only=read_only, expires_at=expires_at).api_key
        entry.target_name = api_key.prefix
    return api_key


def _rotate_key(world: World) -> None:
    old = world.game.api_keys.get()
    world.server = _server(_issue_key(world, "Game servers"))
    with recorded(COMMAND_LINE, OperationAction.APIKEY_REVOKE, "apikey", old.prefix, game_id=world.game.id):
        keys.revoke_key(old)
    world.game.api_keys.filter(id=old.id).update(last_used_at=clock.now())
    world.game.api_keys.filter(id=world.server.key_id).update(last_used_at=world.timeline.now)


def _delete_a_held_role(world: World) -> None:
    """Which is refused."""
    held = Role.objects.filter(group__game=world.game, name=world.cast.ranks[-1].name)
    role = held.earliest("created_at")
    entry = recorded(
        ADMIN_API, OperationAction.ROLE_DELETE, "role", role.name, game_id=world.game.id, roleId=role.id
    )
    with suppress(RoleHasMembers), entry:
        delete_role(role, actor=ADMIN_API)


def _restart_a_server(world: World) -> None:
    name = f"{world.random.choice(['eu', 'na', 'apac'])}-{world.random.randint(1, 3)}"

    def report(action: OperationAction, error: str | None = None) -> Operation:
        return Operation(
            game_id=world.game.id,
            action=action.value,
            actor="system:deploy",
            reported_by=world.server.name,
            target_type="server",
            target_name=name,
            details={"port": 7777},
            status=OperationStatus.FAILURE if error else OperationStatus.SUCCESS,
            error_message=error,
        )

    if world.random.random() < 0.2:
        append(
            [
                report(OperationAction.SERVER_RESTART, "The port is still in use"),
                report(OperationAction.SERVER_START),
            ]
        )
    else:
        append([report(OperationAction.SERVER_RESTART)])


def add_webhook_log(world: World) -> None:
    """A disabled endpoint whose deliveries are all over, so that nothing is ever sent."""
    latest = Event.objects.filter(game_id=world.game.id).order_by("-created_at", "-id")[:_DELIVERIES]
    with clock.stopped_at(world.launch):
        endpoint = create_endpoint(world.game.id, url=f"https://example.com/hooks/{world.cast.kind}s")
    # One game's is shown as having failed for too long, for the warning on the home page.
    gave_up = world.cast is GAMES[-1]
    save_fields(
        update_endpoint(endpoint, disabled=True),
        failures_in_a_row=_FAILED_DELIVERIES,
        disabled_by_failures=gave_up,
        failures_dismissed_at=None if gave_up else clock.now(),
    )
    for age, event in enumerate(latest):
        failed = age < _FAILED_DELIVERIES
        Delivery.objects.create(
            endpoint=endpoint,
            event=event.body,
            status=DeliveryStatus.FAILED if failed else DeliveryStatus.DELIVERED,
            attempts=1,
            last_attempt_at=event.created_at + timedelta(milliseconds=200),
            last_response_status=404 if failed else 200,
            last_response_body='{"error": "no such hook"}' if failed else "ok",
            last_error="HTTP 404" if failed else None,
            created_at=event.created_at,
        )
