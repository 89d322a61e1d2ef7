from typing import Any

from console.fields import GroupName, LineField, Tick, UserIdField
from console.forms import FilterForm
from console.near_matches import near_keys, near_user_ids, right_mistaken_for
from console.scopes import InGame
from console.verdicts import with_ends, with_names
from console.views import PageView
from groups.api.fields import PermissionBody
from groups.models import Group
from groups.queries import checks
from groups.queries.lookups import find_member


class QuestionForm(FilterForm):
    rules = PermissionBody
    user = UserIdField(strip=False)
    group = GroupName("Group")
    permission = LineField("Permission key", placeholder="bank.withdraw", strip=False)
    inherit = Tick("Also ask the parent groups", help_text="As a check with inherit=true does.")

    def prepare(self) -> None:
        self.view.offer_groups(self.fields["group"])
        self.view.suggest(self.fields["permission"], "keys")

    def clean_user(self) -> str:
        """Trimmed, unless the game really has an id with those spaces."""
        typed = self.cleaned_data["user"]
        return typed if self.view.game.players.filter(user_id=typed).exists() else typed.strip() or typed

    def clean_permission(self) -> str:
        typed = self.cleaned_data["permission"]
        return typed if self.view.game.permission_keys.filter(key=typed).exists() else typed.strip() or typed


class Tester(InGame, PageView):
    section, template, title, filter_form = "tester", "tester", "Permission tester", QuestionForm

    def context(self) -> dict[str, Any]:
        # A link may fill in who and where, and leave the key to be typed.
        if "permission" not in self.request.GET:
            return {"form": QuestionForm(None, view=self, initial=self.request.GET.dict())}
        if not self.filters.is_valid():
            return {"form": self.filters}
        asked = self.filters.cleaned_data
        question = checks.Question(asked["user"], asked["group"].id, asked["permission"])
        verdicts = checks.check(self.game.id, [question], inherit=asked["inherit"])
        named = with_names([{**verdicts[0], "permission": asked["permission"]}], asked["group"])
        is_unknown = not self.game.players.filter(user_id=asked["user"]).exists()
        return {
            "form": self.filters,
            "asked": asked,
            "verdict": with_ends(named, asked["group"], asked["user"], inherit=asked["inherit"])[0],
            "is_unknown": is_unknown,
            "near_users": near_user_ids(self.game, asked["user"]) if is_unknown else [],
            "near_keys": near_keys(self.game, asked["permission"]),
            "member": find_member(asked["group"], asked["user"]),
            "right": self.real_right(question, asked["group"]),
        }

    def real_right(self, question: checks.Question, group: Group) -> dict[str, Any] | None:
        if not (right := right_mistaken_for(group, question.permission)):
            return None
        label, key = right
        (verdict,) = checks.check(self.game.id, [question._replace(permission=key)], inherit=False)
        return {"label": label, "key": key, "is_held": verdict["allowed"]}
