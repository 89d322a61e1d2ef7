"""An evening's talk in a demo game's largest groups, with the reports and the mute that come of it."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

from chat.models import Message
from chat.services.posting import post_to_channel, send_direct_message
from console.demo.world import World
from games.actors import Actor
from games.config import change_config
from groups.models import Group
from groups.rules.policy import ChannelRule
from junjo import clock
from moderation.services.mutes import mute_player
from moderation.services.reports import create_report, resolve_report
from players.services.profiles import update_profile

CHANNELS: dict[str, ChannelRule] = {"general": {}, "officers": {"read": "chat.officers"}}
TALKERS = 5

# Who speaks, by seniority, and what they say.
_TALK = (
    (0, "Who is on for tonight? We start at eight."),
    (1, "Me, but I may be ten minutes late."),
    (2, "Count me in. Do we still need supplies?"),
    (0, "We have plenty, thanks to last week."),
    (3, "Is it all right if I tag along? I have never done it."),
    (1, "Of course. Stay close to me and you will be fine."),
)
_INSULT = "Great, another useless newbie to carry. Just quit already."
_ADVERT = "CHEAP COINS!!! Best prices at coins.example, delivery in 5 minutes"


def plan_chat(world: World) -> None:
    timeline = world.timeline
    settings = {"blocked_words": ["scam*", "*noob*", "rmt"], "direct_messages": "friends-and-members"}
    timeline.at(timeline.ago(days=10), lambda: change_config(world.game, {"chat": settings}))
    for founding, scene in zip(world.cast.groups, (_quarrel, _advertise), strict=False):
        timeline.at(timeline.ago(minutes=100), partial(_talk, world, founding.name, scene))


class _Scene:
    """Each line comes a minute after the one before."""

    def __init__(self, world: World, group: Group) -> None:
        self.world, self.group, self.game_id, self.moment = world, group, group.game_id, clock.now()
        members = group.members.active().filter(overrides=None).order_by("joined_at", "user_id")
        self.user_ids = list(members.values_list("user_id", flat=True)[:TALKERS])

    def actor(self, who: int) -> Actor:
        return self.world.server.acting_as(self.user_ids[who])

    def say(self, who: int | None, text: str, channel: str = "general") -> Message:
        self.moment += timedelta(minutes=1)
        actor = self.world.server if who is None else self.actor(who)
        with clock.stopped_at(self.moment):
            return post_to_channel(self.game_id, self.group.id, channel, text=text, actor=actor)


def _talk(world: World, group_name: str, ending: Callable[[_Scene], None]) -> None:
    scene = _Scene(world, Group.objects.get(game=world.game, name=group_name))
    if len(scene.user_ids) == TALKERS:
        scene.say(None, "The weekly event opens in one hour.")
        scene.say(None, "Two members have not been seen for a month.", "officers")
        for who, text in _TALK:
            scene.say(who, text)
        ending(scene)


def _quarrel(scene: _Scene) -> None:
    game_id, (*_, newcomer, bully) = scene.game_id, scene.user_ids
    insult = scene.say(4, _INSULT)
    scene.say(0, "That is enough. Everyone was new once.")
    with clock.stopped_at(scene.moment):
        for who, note in (3, "I only asked if I could come."), (1, None), (2, "Not the first time."):
            create_report(game_id, message_id=insult.id, category="abuse", note=note, actor=scene.actor(who))
        direct = send_direct_message(game_id, bully, newcomer, text="Nobody wants you.", actor=scene.actor(4))
        create_report(game_id, message_id=direct.id, category="abuse", actor=scene.actor(3))


def _advertise(scene: _Scene) -> None:
    game_id, seller, server = scene.game_id, scene.user_ids[-1], scene.world.server
    advert = scene.say(4, _ADVERT)
    with clock.stopped_at(scene.moment):
        update_profile(game_id, seller, display_name="Buy at coins.example", actor=scene.actor(4))
        create_report(game_id, user_id=seller, category="name", actor=scene.actor(2))
        report, _ = create_report(game_id, message_id=advert.id, category="spam", actor=scene.actor(1))
        until = clock.now() + timedelta(days=7)
        mute_player(game_id, seller, reason="Advertising", expires_at=until, actor=server)
        resolve_report(report, outcome="actioned", note="Muted for a week.", actor=server)
