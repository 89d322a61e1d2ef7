"""A game's URL template for invitations, such as `https://example.com/join/{code}`."""

import re

from console.models import InviteLink
from games.models import Game
from groups.models import Invitation
from junjo.errors import Invalid

_URL = re.compile(r"(?P<scheme>[a-zA-Z][a-zA-Z0-9+.-]*):(?P<rest>\S+)")
# These run or read something in the browser of whoever opens them.
_NOT_A_GAME = ("about", "blob", "data", "file", "filesystem", "javascript", "vbscript", "view-source")


def template_of(game: Game) -> str | None:
    return InviteLink.objects.filter(game=game).values_list("template", flat=True).first()


def set_template(game: Game, template: str | None) -> None:
    if template is None:
        InviteLink.objects.filter(game=game).delete()
        return
    if problem := _problem_with(template):
        raise Invalid({"template": problem})
    InviteLink.objects.update_or_create(game=game, defaults={"template": template})


def link_to(invitation: Invitation, template: str) -> str:
    return template.replace("{code}", invitation.code).replace("{groupId}", invitation.group_id)


def _problem_with(template: str) -> str | None:
    found = _URL.fullmatch(template)
    if found is None or not template.isprintable():
        return "must be a whole URL without spaces, such as https://example.com/join/{code}"
    scheme = found["scheme"].lower()
    if scheme in _NOT_A_GAME:
        return "must begin with https://, http:// or the game's own scheme"
    if scheme in ("http", "https") and not re.match(r"//[^/?#]", found["rest"]):
        return "must name a host"
    if "{code}" not in template:
        return "must contain {code}"
    if re.search(r"[{}]", re.sub(r"\{(code|groupId)\}", "", template)):
        return "may use only {code} and {groupId}"
    return None
