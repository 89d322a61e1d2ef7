from django.apps import AppConfig


class FriendsConfig(AppConfig):
    name = "friends"

    def ready(self) -> None:
        from friends import privacy
        from groups.privacy.holders import HOLDERS, Holder

        HOLDERS.append(Holder(privacy.FriendsExportWire, privacy.export, privacy.erase))
