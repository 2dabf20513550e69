"""Correcting the issuer or the addressee of one bill. For many, `recalculation` does it as a job."""

from collections.abc import Collection
from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.statements.corrections.invoices import propose_invoices
from billing.statements.corrections.proposals import Proposals
from billing.statements.corrections.reissuing import as_issues
from billing.statements.models import Bill
from billing.workflows.issuing import issue
from core import audit
from core.errors import RefusalError
from tariffs.published import PublishedRates


def proposed_for(bill: Bill, which: Collection[str]) -> Proposals:
    return propose_invoices(
        [bill.contract_id],
        PublishedRates(),
        first=bill.month,
        last=bill.month,
        which=which,
        only_bill=bill.number,
    )


@transaction.atomic
def correct_invoice(
    bill: Bill, which: Collection[str], *, today: date, actor: audit.Actor, reason: str
) -> None:
    if not reason.strip():
        raise RefusalError("訂正には理由が必要です。お客さまにも表示されます。")
    lock_contract(bill.contract_id)
    bill.refresh_from_db()
    proposals = proposed_for(bill, which)
    if problem := proposals.problems.get(bill.contract_id):
        raise RefusalError(problem)
    if not proposals.revisions:
        raise RefusalError(
            "選んだ記載は、いまの登録内容と同じです。先に小売事業者やお客さまの登録を直してください。"
        )
    issues = as_issues(list(proposals.possible.values()), today=today, reason=reason)
    issue(issues, today=today, author=actor.label)
    ((_contract, revision),) = proposals.revisions
    changes = {each.label: (each.old, each.new) for each in revision.corrected}
    audit.record(actor, "修正インボイスの発行", bill, changes, reason)
