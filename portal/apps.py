from django.apps import AppConfig
from django.core import checks


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = "API"

    def ready(self) -> None:
        from portal import deployment, wiring  # these import models, which exist only now
        from portal.sign_in import changes  # noqa: F401  # connects its signals

        wiring.connect()
        checks.register(deployment.check_deployment, "kenshin", deploy=True)
