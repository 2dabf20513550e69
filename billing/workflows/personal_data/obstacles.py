"""Why a person cannot be erased yet: a contract or money still needs their name and a way to reach them."""

from django.db.models import Q, QuerySet, Sum

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry, PendingItem
from billing.lifecycle.models import Application, Request, State
from billing.payments.models import Collection, Deposit, Mandate, Proposal
from billing.statements.corrections import flags
from billing.statements.models import Bill
from billing.workflows.personal_data import finders
from billing.workflows.personal_data.person import Person
from core.excerpts import first_few


def obstacles(person: Person) -> list[str]:
    contracts = person.contracts
    theirs = Q(contract__in=contracts)
    running = [each for each in contracts if each.runs_on(person.today)]
    accounts = Mandate.objects.filter(finders.mandates(person))
    reviewed = Bill.objects.filter(theirs).filter(~Q(review="") | Q(pk__in=list(flags.foreseen(contracts))))
    causes = {
        "契約が続いています。解約して、精算を終えてください。": [each.number for each in running],
        "最終の請求がまだ発行されていません。": _awaiting_final_bill(person),
        "再計算を待っている請求があります。": _numbers(reviewed),
        "未払いか、お返しする残高があります。": _unbalanced(LedgerEntry.objects.filter(theirs)),
        "保証金を預かっています。": _unbalanced(Deposit.objects.filter(theirs)),
        "まだ請求に載せていない金額があります。": _numbers(
            PendingItem.objects.filter(theirs, bill_number="")
        ),
        "口座振替や決済の結果を待っています。": _numbers(
            Collection.objects.in_flight().filter(theirs | Q(mandate__in=accounts))
        ),
        "承認を待っている依頼があります。": _numbers(
            Proposal.objects.filter(theirs, state=Proposal.State.WAITING)
        ),
        "未処理の手続きがあります。": _numbers(Request.objects.filter(theirs, state=State.OPEN)),
    }
    found = [f"契約 {first_few(numbers)}：{cause}" for cause, numbers in causes.items() if numbers]
    if Application.objects.filter(finders.applications(person), state=State.OPEN).exists():
        found.append("未処理の新規の申込みがあります。")
    return found


def _numbers(rows: QuerySet) -> list[str]:
    return sorted(set(rows.values_list("contract__number", flat=True)))


def _unbalanced(rows: QuerySet) -> list[str]:
    balances = rows.order_by().values_list("contract__number").annotate(Sum("amount"))
    return sorted(number for number, balance in balances if balance)


def _awaiting_final_bill(person: Person) -> list[str]:
    billed = _numbers(Bill.objects.filter(contract__in=person.contracts, is_final=True, in_force=True))
    ended = person.contracts.filter(end_date__lte=person.today).exclude(ending=Contract.Ending.COOLING_OFF)
    return list(ended.exclude(number__in=billed).values_list("number", flat=True))
