from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = "API"

    def ready(self) -> None:
        from portal import wiring  # these import models, which exist only now
        from portal.sign_in import changes  # noqa: F401  # connects its signals

        wiring.connect()
