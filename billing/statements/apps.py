from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "billing.statements"
    verbose_name = "請求"

    def ready(self) -> None:
        from billing.statements import estimates, flags, printing, recalculate, run
        from core import chores, paper
        from core.jobs import work

        work.register(run.KIND, run.bill_chunk)
        work.register(recalculate.KIND, recalculate.recalculate_chunk)
        work.register(estimates.KIND, estimates.estimate_chunk)
        paper.register("statement", "使用量のお知らせ（明細）", printing.statement_documents)
        chores.often.append(flags.flag_changes)
