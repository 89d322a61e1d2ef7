from django.apps import AppConfig
from django.contrib import admin
from django.contrib.admin import apps as admin_apps


class ConsoleConfig(AppConfig):
    name = "console"
    default = True


class ConsoleAdminConfig(admin_apps.AdminConfig):
    """Makes the console Django's default admin site, so that a plain `admin.site.register` reaches it."""

    default = False
    default_site = "console.site.ConsoleSite"

    def ready(self) -> None:
        super().ready()
        from console.studio import settle_registry  # It needs the models.

        settle_registry(admin.site)
