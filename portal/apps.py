from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = "API"

    def ready(self) -> None:
        from portal import wiring  # it imports models, which exist only now

        wiring.connect()
