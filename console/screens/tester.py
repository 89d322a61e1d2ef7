from typing import Any

from console.fields import GroupName, LineField, Tick, UserIdField
from console.forms import FilterForm
from console.scopes import InGame
from console.verdicts import with_ends, with_names
from console.views import PageView
from groups.api.fields import PermissionBody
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
        return {
            "form": self.filters,
            "asked": asked,
            "verdict": with_ends(named, asked["group"], asked["user"], inherit=asked["inherit"])[0],
            "member": find_member(asked["group"], asked["user"]),
        }
