"""Every kind of job, letter and chore, with the function that does it.

Job and letter kinds are stored in the database, so a released one is never renamed.
"""

from billing.insights import impact
from billing.lifecycle import deliveries
from billing.payments.accounting import report_job
from billing.payments.collecting import batches, debit_notices, slips, surplus_notices
from billing.payments.overdue import reminders
from billing.payments.receiving import results
from billing.statements.corrections import flags
from billing.statements.display import printing
from billing.statements.periods import estimates
from billing.workflows import bill_run, daily, recalculation, uploads
from core import chores, outbox, paper
from core.jobs import work

# What does one chunk of each kind of job.
JOBS: dict[str, work.Handler] = {
    bill_run.KIND: bill_run.bill_chunk,
    recalculation.KIND: recalculation.recalculate_chunk,
    estimates.KIND: estimates.estimate_chunk,
    batches.KIND: batches.collect_chunk,
    report_job.KIND: report_job.monthly_report_chunk,
    impact.KIND: impact.impact_chunk,
    uploads.KIND: uploads.import_chunk,
    daily.KIND: daily.daily_chunk,
    daily.FIRST_DOCUMENTS: daily.first_documents_chunk,
}

# In the order of the printing page.
LETTERS = {
    deliveries.LETTER: paper.Kind(
        "重要事項・契約のお知らせ", deliveries.letters, batch_size=50, printed=deliveries.mark_delivered
    ),
    "slip": paper.Kind("振込用紙", slips.slip_documents),
    "debit_notice": paper.Kind("口座振替結果のお知らせ", debit_notices.debit_notices),
    surplus_notices.LETTER: paper.Kind("訂正前の額での収納のお知らせ", surplus_notices.surplus_letters),
    "reminder": paper.Kind("督促状", reminders.reminder_letters),
    "statement": paper.Kind("使用量のお知らせ（明細）", printing.statement_documents),
}

# Mail that tells of an amount owed is brought up to date just before it goes.
MAIL_REFRESHERS: dict[str, outbox.Refresher] = {
    "reminder": reminders.refresh_mail,
    "uncollected": results.refresh_failure_mail,
}

# Done in this order, every half minute or sooner.
CHORES: list[chores.Chore] = [
    deliveries.confirm_mail,
    daily.start_when_due,
    uploads.remove_old,
    flags.flag_changes,
    outbox.deliver,
]


def connect() -> None:
    work.register(JOBS)
    paper.kinds.update(LETTERS)
    outbox.refreshers.update(MAIL_REFRESHERS)
    chores.often[:] = CHORES
