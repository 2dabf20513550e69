from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "billing.statements"
    verbose_name = "請求"

    def ready(self) -> None:
        from billing.statements import run
        from core.jobs import work

        work.register(run.KIND, run.bill_chunk)
