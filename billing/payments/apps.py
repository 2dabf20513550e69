from django.apps import AppConfig


class PaymentsConfig(AppConfig):
    name = "billing.payments"
    verbose_name = "入金・収納"

    def ready(self) -> None:
        from billing.payments import accounts, batches, late, letters, slips
        from billing.statements import issue
        from core import paper
        from core.jobs import work

        work.register(batches.KIND, batches.collect_chunk)
        work.register(accounts.KIND, accounts.accounts_chunk)
        issue.after_correction.append(late.reassess)
        paper.register("slip", "振込用紙", slips.slip_documents)
        paper.register("debit_notice", "口座振替結果のお知らせ", letters.debit_notices)
        paper.register("reminder", "督促状", letters.reminders)
