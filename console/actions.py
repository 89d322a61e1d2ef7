"""The one way in which the console writes: check the role, check the form, call a service, log it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.functional import cached_property

from audit.models import Operation
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console import htmx
from console.forms import ActionForm
from console.views import Screen, url
from games.actors import Actor
from junjo.errors import JunjoError
from operators.models import OperatorRole


class Done(NamedTuple):
    message: str
    # Without it the operator stays on the page where they were.
    go_to: str | None = None
    is_warning: bool = False


class Shown(NamedTuple):
    """An answer to read in place of the form. A secret in it is never stored, not even in the session."""

    template: str
    context: dict[str, Any]


class ActionView(Screen):
    """GET shows the form, which is also the question before anything destructive. POST does it."""

    role = OperatorRole.OWNER
    template = "action"
    op: OperationAction
    target_type: str
    form_class: type[ActionForm] = ActionForm
    # The words and icon of the button that opens the form, and of the one that sends it.
    label: str
    icon = ""
    submit = ""
    destructive = False
    # The operations log's entry, while `perform` runs.
    entry: Operation

    perform: Callable[..., Done | Shown]

    @property
    def title(self) -> str:
        return self.label

    @property
    def explanation(self) -> str:
        return ""

    @property
    def warning(self) -> str:
        return ""

    @property
    def actor(self) -> Actor:
        return Actor.console(self.operator.username)

    @cached_property
    def form(self) -> ActionForm:
        sent = (self.request.POST, self.request.FILES) if self.request.method == "POST" else ()
        return self.form_class(*sent, initial=self.initial(), view=self)

    def initial(self) -> dict[str, Any]:
        return {}

    def target_name(self) -> str:
        return ""

    def details(self) -> dict[str, Any]:
        """More for the operations log. Never a secret."""
        return {}

    def read_ahead(self) -> dict[str, Any]:
        """More arguments for `perform`, which are too slow to find inside its transaction."""
        return {}

    def back(self) -> str:
        """Where the form leads back to when it is a page of its own."""
        return url(self.section or "index")

    def get(self, request: HttpRequest, **ids: Any) -> HttpResponse:
        self.require_role()
        return self.show(self.template)

    def post(self, request: HttpRequest, **ids: Any) -> HttpResponse:
        try:
            outcome = self.attempt()
        except JunjoError as refusal:
            self.require_role()
            self.form.show_refusal(refusal)
            return self.show(self.template)
        return self.finish(outcome)

    def attempt(self) -> Done | Shown:
        about: dict[str, Any] = {}
        try:
            game = self.current_game()
            about = {"target_name": self.target_name(), "game_id": game and game.id, **self.details()}
            self.require_role()
            # Before the transaction: checking a form can be slow, and SQLite has one lock for all writers.
            values = self.form.values() | self.read_ahead()
        except JunjoError:
            with recorded(self.actor, self.op, self.target_type, **about):
                raise
        with recorded(self.actor, self.op, self.target_type, **about) as self.entry:
            return self.perform(**values)

    def note(self, target_name: str | None = None, **details: Any) -> None:
        """Add to the operations log's entry what only the form or the service could tell."""
        self.entry.target_name = target_name or self.entry.target_name
        self.entry.details |= details

    def finish(self, outcome: Done | Shown) -> HttpResponse:
        if isinstance(outcome, Shown):
            return self.show(outcome.template, **outcome.context)
        (messages.warning if outcome.is_warning else messages.success)(self.request, outcome.message)
        if not htmx.is_htmx(self.request):
            return HttpResponseRedirect(outcome.go_to or self.back())
        return htmx.navigate(outcome.go_to) if outcome.go_to else htmx.refresh()

    def show(self, template: str, **context: Any) -> HttpResponse:
        if htmx.is_htmx(self.request):
            return htmx.in_dialog(
                self.render(template, frame="console/frames/dialog.html", dialog=True, **context)
            )
        return self.render(template, frame="console/frames/page.html", **context)
