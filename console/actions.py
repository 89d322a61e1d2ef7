"""The one way in which the console writes: check the role, check the form, call a service, log it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.functional import cached_property

from audit.models import Operation
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console import htmx
from console.forms import ActionForm
from console.questions import Question, Unanswered
from console.views import Screen, url
from games.actors import Actor
from junjo.db.writes import watch_writes
from junjo.errors import JunjoError
from operators.models import OperatorRole


class Done(NamedTuple):
    message: str
    # Without it the operator stays on the page where they were.
    go_to: str | None = None
    is_warning: bool = False


class Unchanged(NamedTuple):
    """There was nothing to do. It takes the place of any `Done` for which no row was written."""

    message: str = "Nothing was changed."


class Shown(NamedTuple):
    """An answer to read in place of the form. A secret in it is never stored, not even in the session."""

    template: str
    context: dict[str, Any]


Outcome = Done | Unchanged | Shown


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

    perform: Callable[..., Outcome]

    @property
    def title(self) -> str:
        return self.label

    @property
    def explanation(self) -> str:
        return ""

    @property
    def warning(self) -> str:
        return ""

    def consequences(self) -> Iterable[str]:
        """What would be lost or replaced, read from the present state. A destructive action has some."""
        return ()

    def list_consequences(self) -> list[str]:
        return list(self.consequences())

    def questions(self, *_: Any, **values: Any) -> Iterable[Question]:
        """What to ask first, given the arguments of `perform`."""
        return ()

    @property
    def actor(self) -> Actor:
        return Actor.console(self.operator.username)

    @cached_property
    def form(self) -> ActionForm:
        sent = (self.request.POST, self.request.FILES) if self.request.method == "POST" else ()
        return self.form_class(*sent, initial=self.initial(), view=self)

    def initial(self) -> dict[str, Any]:
        """The present state, for a form that edits it."""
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
        except Unanswered as asked:
            return self.show(self.template, questions=asked.questions)
        except JunjoError as refusal:
            self.require_role()
            self.form.show_refusal(refusal)
            return self.show(self.template)
        return self.finish(outcome)

    def attempt(self) -> Outcome:
        about: dict[str, Any] = {}
        try:
            game = self.current_game()
            about = {"target_name": self.target_name(), "game_id": game and game.id, **self.details()}
            self.require_role()
            # Before the transaction: checking a form can be slow, and SQLite has one lock for all writers.
            values = self.form.values()
            is_untouched = self.form.changes_only and not values
            if not is_untouched:
                self._ask(values)
                values |= self.read_ahead()
        except JunjoError:
            with recorded(self.actor, self.op, self.target_type, **about):
                raise
        with recorded(self.actor, self.op, self.target_type, **about) as self.entry:
            outcome = Unchanged() if is_untouched else self._perform(values)
            if isinstance(outcome, Unchanged):
                self.note(unchanged=True)
            return outcome

    def _ask(self, values: dict[str, Any]) -> None:
        questions, answered = list(self.questions(**values)), self.request.POST.getlist("answered")
        if any(question.token not in answered for question in questions):
            raise Unanswered(questions)

    def _perform(self, values: dict[str, Any]) -> Outcome:
        has_written = watch_writes()
        outcome = self.perform(**values)
        if isinstance(outcome, Done) and not outcome.is_warning and not has_written():
            return Unchanged("Nothing was changed: it was so already.")
        return outcome

    def note(self, target_name: str | None = None, **details: Any) -> None:
        """Add to the operations log's entry what only the form or the service could tell."""
        self.entry.target_name = target_name or self.entry.target_name
        self.entry.details |= details

    def finish(self, outcome: Outcome) -> HttpResponse:
        if isinstance(outcome, Shown):
            return self.show(outcome.template, **outcome.context)
        if isinstance(outcome, Unchanged):
            outcome = Done(outcome.message, is_warning=True)
        (messages.warning if outcome.is_warning else messages.success)(self.request, outcome.message)
        if not htmx.is_htmx(self.request):
            return HttpResponseRedirect(outcome.go_to or self.back())
        return htmx.navigate(outcome.go_to) if outcome.go_to else htmx.refresh()
