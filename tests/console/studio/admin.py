from django.contrib import admin

from tests.console.studio.models import Prize, Season

admin.site.register(Season)


@admin.register(Prize)
class PrizeAdmin(admin.ModelAdmin):
    list_display = ["name", "game", "is_paid"]
    list_filter = ["is_paid"]
    search_fields = ["name"]
    raw_id_fields = ["winner"]
