from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "billing.operations"
    verbose_name = "運用"

    def ready(self) -> None:
        from billing.operations import impact
        from core.jobs import work

        work.register(impact.KIND, impact.impact_chunk)
