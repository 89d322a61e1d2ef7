import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console import invite_links
from console.actions import ActionView, Done, Shown
from console.fields import Paragraph, Pick, Tick, UserIdField
from console.forms import RoleChoiceForm
from console.markup import until
from console.navigation import NavLink
from console.near_matches import doubtful_newcomer
from console.phrases import counted
from console.questions import Question
from console.scopes import GameList, InGroup
from console.screens.tabs import GroupListTab
from console.views import url
from games.bans import is_banned_from_game
from groups.api.invitations import NewInvitationBody
from groups.models import Group, Invitation
from groups.queries.lookups import find_member
from groups.roster import Roster, read_roster
from groups.roster.json_list import MAX_ROWS
from groups.roster.reading import MAX_BYTES
from groups.services import invitations
from junjo import clock
from junjo.errors import BadRequest, Invalid
from operators.models import OperatorRole

WAYS = {
    "invite": "By user id",
    "invite-code": "By code",
    "invite-link": "By link",
    "invite-list": "From a list",
}
LIFETIMES = [("1h", "1 hour"), ("1d", "1 day"), ("7d", "7 days"), ("30d", "30 days"), ("", "Never")]
ENCODINGS = [
    ("", "Unicode (UTF-8 or UTF-16)"),
    ("cp1252", "Western European (Windows-1252)"),
    ("cp1250", "Central European (Windows-1250)"),
    ("cp1251", "Cyrillic (Windows-1251)"),
    ("cp1254", "Turkish (Windows-1254)"),
    ("cp932", "Japanese (Shift JIS)"),
    ("gb18030", "Simplified Chinese (GB 18030)"),
    ("cp950", "Traditional Chinese (Big5)"),
    ("cp949", "Korean (Windows-949)"),
    ("mac-roman", "Mac Roman"),
]


class GameInvitations(GameList):
    section, model = "game-invitations", Invitation


class InvitationsTab(GroupListTab):
    tab, template, model = "invitations", "group/invitations", Invitation


class InvitationForm(RoleChoiceForm):
    rules = NewInvitationBody
    expires_in = Pick("Expires after", LIFETIMES, initial="7d")


class DirectForm(InvitationForm):
    target_user_id = UserIdField(help_text="Only this player can accept it.")
    field_order = ["target_user_id"]

    def clean_target_user_id(self) -> str:
        """The API takes these invitations too, though nobody could accept them."""
        user_id, group = self.cleaned_data["target_user_id"], self.view.group
        member = find_member(group, user_id)
        if is_banned_from_game(group.game_id, user_id):
            raise forms.ValidationError("They are banned from the game, so they could not accept.")
        if member and member.is_banned_at(clock.now()):
            raise forms.ValidationError("They are banned from this group, so they could not accept.")
        if member and member.is_active:
            raise forms.ValidationError("They are already a member.")
        return user_id


class OpenForm(InvitationForm):
    max_uses = forms.IntegerField(label="Number of uses", initial=1, help_text="How many players it lets in.")


class ListForm(InvitationForm):
    pasted = Paragraph(
        "Paste the ids",
        rows=4,
        help_text="One on each line, cells of a sheet, or one line with commas between.",
    )
    file = forms.FileField(
        label="Or choose a file",
        required=False,
        help_text=f"One user id a line, or a sheet saved as .xlsx or CSV. Up to {MAX_ROWS:,} ids.",
    )
    encoding = Pick("Encoding", ENCODINGS)
    plain = Tick("Each line is one id", help_text="For ids that hold commas or quotes. No columns are read.")
    field_order = ["pasted", "file", "encoding", "plain"]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if self.errors:
            return values
        pasted = (values["pasted"] or "").strip()
        if bool(pasted) == bool(values["file"]):
            raise forms.ValidationError({"pasted": "Paste the ids or choose a file, one or the other."})
        return values | {
            "roster": self.read_pasted(pasted, values["plain"]) if pasted else self.read(**values)
        }

    def read_pasted(self, text: str, plain: bool) -> Roster:
        # In a file, one line would be one row, of which only one cell is an id.
        if not (plain or "\n" in text or text.startswith(("[", "{"))):
            text, plain = re.sub(r"[,;\t]", "\n", text), True
        try:
            return read_roster(text.encode(errors="replace"), plain=plain)
        except Invalid as refusal:
            raise forms.ValidationError(
                {"pasted": f"This: {next(iter(refusal.problems.values()))}."}
            ) from None

    def read(self, file: UploadedFile, encoding: str | None, plain: bool, **others: Any) -> Roster:
        try:
            return read_roster(file.read(MAX_BYTES + 1), charset=encoding, plain=plain)
        except Invalid as refusal:
            # The API's way to name an encoding is a header. Here it is the field below.
            problem, header_advice, _ = next(iter(refusal.problems.values())).partition("name its encoding")
            message = f"{problem}choose its encoding below" if header_advice else problem
            raise forms.ValidationError({"file": f"This file: {message}."}) from None


class Inviting(InGroup, ActionView):
    role, tab, template, op = (
        OperatorRole.MODERATOR,
        "invitations",
        "invite",
        OperationAction.INVITATION_CREATE,
    )
    label, icon, submit = "Invite", "mail", "Create invitation"

    @property
    def title(self) -> str:
        return f"Invite to {self.group.name}"

    @cached_property
    def link_template(self) -> str | None:
        return invite_links.template_of(self.game)

    def scope(self) -> dict[str, Any]:
        here = self.request.resolver_match and self.request.resolver_match.url_name
        ways = [NavLink(text, url(name, self.group.id), current=name == here) for name, text in WAYS.items()]
        return super().scope() | {"ways": ways}

    def perform(self, **values: Any) -> Shown:
        if user_id := values.get("target_user_id"):
            self.entry.target_type, self.entry.target_name = "player", user_id
        invitation = invitations.create_invitation(self.group, **values, actor=self.actor)
        self.note(invitationId=invitation.id, roleId=invitation.role_id, maxUses=invitation.max_uses)
        link = self.link_template and invite_links.link_to(invitation, self.link_template)
        return Shown("invited", {"invitation": invitation, "link": link})


class InviteUser(Inviting):
    form_class = DirectForm

    def questions(self, target_user_id: str, **_: Any) -> Iterator[Question]:
        yield from doubtful_newcomer(self.game, target_user_id, "target_user_id")
        if waiting := self.group.invitations.filter(target_user_id=target_user_id).usable().first():
            yield Question(
                f"{target_user_id} is already invited {until(waiting.expires_at)}. This adds another."
            )


class InviteByCode(Inviting):
    form_class, submit = OpenForm, "Create code"
    explanation = "Anyone who has the code can use it, in your game."


class InviteByLink(Inviting):
    form_class, submit = OpenForm, "Create link"
    explanation = "Anyone who has the link can use it. It leads to your game, where they accept."

    @property
    def lacks_template(self) -> bool:
        return self.link_template is None

    def perform(self, **values: Any) -> Shown:
        if self.lacks_template:
            raise BadRequest("this game has no invite link yet")
        return super().perform(**values)


class InviteList(Inviting):
    op, form_class, submit = OperationAction.INVITATION_BULK, ListForm, "Invite them"

    def perform(self, **values: Any) -> Shown:
        result = invitations.bulk_invite(
            self.group,
            values["roster"],
            role_id=values["role_id"],
            expires_in=values["expires_in"],
            actor=self.actor,
        )
        self.note(invited=result["invited"], skipped=result["skipped"], errors=len(result["errors"]))
        lifetime = values["expires_in"] and dict(LIFETIMES)[self.form["expires_in"].data]
        problems = sorted(result["errors"], key=lambda error: error["row"])
        return Shown("invited_list", {"result": result, "problems": problems, "lifetime": lifetime})


class RevokeInvitation(InGroup, ActionView):
    role, tab, op, destructive = (
        OperatorRole.MODERATOR,
        "invitations",
        OperationAction.INVITATION_REVOKE,
        True,
    )
    label, submit, title = "Revoke", "Revoke invitation", "Revoke this invitation?"
    explanation = "A revoked code stops working. Those who have already come in by it stay."

    @cached_property
    def invitation(self) -> Invitation:
        return self.find(Invitation.objects.select_related("group__game"), "invitation")

    @cached_property
    def group(self) -> Group:
        return self.invitation.group

    def consequences(self) -> Iterator[str]:
        invitation = self.invitation
        if invitation.target_user_id:
            yield f"{invitation.target_user_id} can no longer come into {self.group.name} by it."
        else:
            left = counted(invitation.max_uses - invitation.use_count, "more player")
            yield f"The code {invitation.code} could still let {left} into {self.group.name}."

    def perform(self) -> Done:
        if user_id := self.invitation.target_user_id:
            self.entry.target_type, self.entry.target_name = "player", user_id
        self.note(invitationId=self.invitation.id)
        if self.invitation.used_at:
            raise BadRequest("it has been used up in the meantime")
        invitations.revoke_invitation(self.invitation, actor=self.actor)
        return Done("The invitation was revoked.")
