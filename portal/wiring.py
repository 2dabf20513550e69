"""Every kind of job, letter, mail and chore, with the function that does it.

Job, letter and mail kinds are stored in the database, so a released one is never renamed.
"""

from datetime import timedelta
from functools import partial

from billing.contracts import access, details
from billing.insights import impact
from billing.lifecycle import declined, deliveries, delivery_letters, delivery_proof
from billing.lifecycle.applications import acknowledgements
from billing.payments.accounting import report_job
from billing.payments.agreements import notices as agreement_notices
from billing.payments.collecting import batches, debit_notices, mandate_notices, slips, surplus_notices
from billing.payments.overdue import reminders
from billing.payments.receiving import results
from billing.statements.corrections import flags
from billing.statements.dry_runs import rows as dry_run_rows
from billing.statements.issuing import notices as statement_notices
from billing.statements.periods import estimates
from billing.workflows import (
    addressees,
    bill_run,
    daily,
    former_holders,
    mailing_letters,
    recalculation,
    unaddressed,
    uploads,
)
from billing.workflows.invitations import inviting
from billing.workflows.invitations import letters as invitation_letters
from billing.workflows.invitations.standing import KIND as INVITATION
from core import chores, outbox, paper
from core.jobs import control, work
from portal import account_mail, tokens

# What does one chunk of each kind of job.
JOBS: dict[str, work.Handler] = {
    bill_run.KIND: bill_run.bill_chunk,
    recalculation.KIND: recalculation.recalculate_chunk,
    estimates.KIND: estimates.estimate_chunk,
    batches.KIND: batches.collect_chunk,
    report_job.KIND: report_job.monthly_report_chunk,
    impact.KIND: impact.impact_chunk,
    inviting.KIND: inviting.invite_chunk,
    uploads.KIND: uploads.import_chunk,
    daily.KIND: daily.daily_chunk,
    daily.FIRST_DOCUMENTS: daily.first_documents_chunk,
}

# In the order of the printing page.
LETTERS = {
    deliveries.LETTER: paper.Kind(
        "重要事項・契約のお知らせ",
        delivery_letters.letters,
        batch_size=50,
        printed=delivery_proof.mark_posted,
        unaddressed=unaddressed.of_deliveries,
    ),
    acknowledgements.LETTER: paper.Kind(
        "申込みの受付・契約前の重要事項",
        acknowledgements.letters,
        batch_size=50,
        printed=delivery_proof.mark_posted,
    ),
    "slip": paper.Kind("振込用紙", slips.slip_documents, unaddressed=unaddressed.of_bills),
    "debit_notice": paper.Kind(
        "口座振替結果のお知らせ", debit_notices.debit_notices, unaddressed=unaddressed.of_collections
    ),
    surplus_notices.LETTER: paper.Kind(
        "訂正前の額での収納のお知らせ",
        surplus_notices.surplus_letters,
        unaddressed=unaddressed.of_collections,
    ),
    mandate_notices.LETTER: paper.Kind(
        "振替口座のお知らせ", mandate_notices.letters, unaddressed=unaddressed.of_mandates
    ),
    declined.LETTER: paper.Kind(
        "お申込みをお断りするお知らせ", declined.letters, unaddressed=unaddressed.of_requests
    ),
    agreement_notices.KIND: paper.Kind(
        "お支払いの予定のお知らせ", agreement_notices.letters, unaddressed=unaddressed.of_contracts
    ),
    "reminder": paper.Kind("督促状", reminders.reminder_letters, unaddressed=unaddressed.of_contracts),
    "statement": paper.Kind(
        "使用量のお知らせ（明細）",
        invitation_letters.statements_with_way_in,
        unaddressed=unaddressed.of_statements,
    ),
    INVITATION: paper.Kind(
        "お客さまサイトのご案内（招待）",
        invitation_letters.letters,
        batch_size=200,
        printed=invitation_letters.start_codes,
        read_with="contracts.change_access",
    ),
    details.MAILING_CHANGED: paper.Kind(
        "郵送先の変更のお知らせ", mailing_letters.letters, unaddressed=unaddressed.of_contracts
    ),
}

# Mail that goes to whoever holds its contract on the day of sending.
_to_holder = partial(outbox.Kind, check_repeat=former_holders.check_repeat)

# By template. Mail without a `letter` waits for staff when it cannot go.
MAIL = {
    "statement": _to_holder(
        "ご請求のお知らせ", addressees.of_statement, statement_notices.refresh_mail, letter="statement"
    ),
    "reminder": _to_holder("督促", addressees.of_contract, reminders.refresh_mail, letter="reminder"),
    agreement_notices.KIND: _to_holder(
        "お支払いの予定のお知らせ",
        addressees.of_contract,
        agreement_notices.refresh_mail,
        letter=agreement_notices.KIND,
    ),
    "uncollected": _to_holder(
        "振替・決済ができなかったお知らせ",
        addressees.of_contract,
        results.refresh_failure_mail,
        letter="debit_notice",
    ),
    "surplus": _to_holder(
        "訂正前の額での収納のお知らせ",
        addressees.of_contract,
        surplus_notices.refresh_mail,
        letter=surplus_notices.LETTER,
        letter_subject=surplus_notices.letter_subject,
    ),
    "mandate": _to_holder(
        "振替口座のお知らせ",
        addressees.of_contract,
        mandate_notices.refresh_mail,
        letter=mandate_notices.LETTER,
    ),
    "delivery": _to_holder("重要事項・契約のお知らせ", addressees.of_delivery, letter=deliveries.LETTER),
    "application": outbox.Kind(
        "お申込みの受付のお知らせ", acknowledgements.address, letter=acknowledgements.LETTER
    ),
    "declined": outbox.Kind("お申込みをお断りするお知らせ", declined.address, letter=declined.LETTER),
    "link_code": outbox.Kind(
        "登録コード",
        addressees.of_link_code,
        addressees.while_link_code_works,
        secret_life=timedelta(days=access.CODE_DAYS),
    ),
    INVITATION: outbox.Kind(
        "お客さまサイトへの招待",
        inviting.address,
        inviting.refresh_mail,
        letter=INVITATION,
        secret_life=timedelta(days=access.CODE_DAYS),
    ),
    "account": outbox.Kind("ログイン用のリンク・コード", needs_staff=account_mail.is_for_a_login),
    "login_changed": outbox.Kind("ログイン情報の変更のお知らせ"),
    "address_changed": outbox.Kind("送り先の変更のお知らせ"),
    details.MAILING_CHANGED: _to_holder(
        "郵送先の変更のお知らせ", addressees.of_contract, letter=details.MAILING_CHANGED
    ),
    "test": outbox.Kind("テストメール", needs_staff=lambda _message: False),
    "token_expiry": outbox.Kind("API トークンの期限のお知らせ"),
}

# Done in this order, every half minute or sooner.
CHORES: list[chores.Chore] = [
    control.revive,
    delivery_proof.confirm_mail,
    daily.start_when_due,
    uploads.remove_old,
    dry_run_rows.remove_old,
    flags.flag_changes,
    tokens.warn_of_expiry,
    outbox.deliver,
]


def connect() -> None:
    work.register(JOBS)
    paper.kinds.update(LETTERS)
    outbox.kinds.update(MAIL)
    chores.often[:] = CHORES
