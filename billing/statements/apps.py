from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "billing.statements"
    verbose_name = "請求"

    def ready(self) -> None:
        from billing.statements import flags, recalculate, run
        from core import chores
        from core.jobs import work

        work.register(run.KIND, run.bill_chunk)
        work.register(recalculate.KIND, recalculate.recalculate_chunk)
        chores.often.append(flags.flag_changes)
