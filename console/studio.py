"""A studio's own models, from JUNJO_EXTRA_APPS. They keep Django's stock forms."""

from typing import Any

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin

from audit.operations.actions import OperationAction
from audit.operations.recording import append, new_entry
from console.admin.base import ConsoleAdmin
from games.actors import Actor
from games.ownership import is_extra_app


class StudioAdmin(ModelAdmin):
    """Gives a plain `ModelAdmin` the console's look, and puts its writes in the operations log."""

    def log_addition(self, request: HttpRequest, obj: Model, message: Any) -> Any:
        _record(request, OperationAction.RECORD_CREATE, [obj])
        return super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Model, message: Any) -> Any:
        _record(request, OperationAction.RECORD_UPDATE, [obj])
        return super().log_change(request, obj, message)

    def log_deletions(self, request: HttpRequest, queryset: QuerySet[Any]) -> Any:
        _record(request, OperationAction.RECORD_DELETE, list(queryset))
        return super().log_deletions(request, queryset)


def settle_registry(site: admin.AdminSite) -> None:
    """Keep the console's lists and the studio's models. Libraries' forms would go around the services."""
    for model, model_admin in list(site._registry.items()):
        if isinstance(model_admin, ConsoleAdmin):
            continue
        site.unregister(model)
        if is_extra_app(model._meta.app_label):
            site.register(model, _as_studio_admin(type(model_admin)))


def _as_studio_admin(admin_class: type[Any]) -> type[Any]:
    if admin_class in (admin.ModelAdmin, ModelAdmin):
        return StudioAdmin
    return type(admin_class.__name__, (admin_class, StudioAdmin), {"__module__": admin_class.__module__})


def _record(request: HttpRequest, action: OperationAction, rows: list[Model]) -> None:
    """By primary key, since every operator reads the log and only owners may read the rows."""
    actor = Actor.console(request.user.get_username())
    append([new_entry(actor, action, row._meta.label_lower, str(row.pk)) for row in rows])
