"""Having a second person approve a change to where money goes."""

from datetime import date, timedelta

import msgspec
from django.conf import settings
from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from billing.contracts.models import Contract
from billing.payments.models import Proposal
from billing.payments.receiving.money_changes import Grant, MoneyChange, PayeeChange
from core import approval, audit
from core.errors import RefusalError
from core.transitions import Transition

COUNTED_OVER = timedelta(days=365)

State = Proposal.State


@transaction.atomic
def propose(change: MoneyChange, *, today: date, actor: audit.Actor, reason: str) -> Proposal:
    """Make the change at once if one person may. Otherwise it waits."""
    change.lock()
    proposal = Proposal(
        title=change.title(),
        change=msgspec.to_builtins(change),
        comparison=change.compare(),
        reason=reason,
        author=actor.user,
        date=today,
    )
    if isinstance(change, Grant):
        proposal.contract_id, proposal.amount = change.contract_id, change.amount
    if not _needs_approval(change, today):
        change.apply(today=today, actor=actor, reason=reason)
        proposal.state = State.ALONE
        proposal.save()
        return proposal

    with transaction.atomic():  # what would be refused anyway is refused now, to its author
        change.apply(today=today, actor=actor, reason=reason)
        transaction.set_rollback(True)
    waiting = Proposal.objects.filter(state=State.WAITING, contract=proposal.contract_id)
    if any(each.change == proposal.change and not is_stale(each) for each in waiting):
        raise RefusalError("同じ内容の依頼が、すでに承認を待っています。")
    proposal.state = State.WAITING
    proposal.save()
    changes = {label: (old, new) for label, old, new in proposal.comparison if old != new}
    audit.record(actor, "承認の依頼", proposal, changes, reason)
    return proposal


def _needs_approval(change: MoneyChange, today: date) -> bool:
    if not settings.SECOND_APPROVER:
        return False
    if isinstance(change, PayeeChange):
        return change.redirects_money()
    return granted_alone(change.contract, today) + change.amount > settings.APPROVAL_ABOVE


def granted_alone(contract: Contract, today: date) -> int:
    """What this contract's customer was given in the past year with nobody's approval.

    With a limit of 10,000, a refund of 6,000 goes through. A write-off of 5,000 the next month, on their
    other contract and by another clerk, makes 11,000 and waits.
    """
    given = Proposal.objects.filter(
        state=State.ALONE,
        contract__premises__customer=contract.premises.customer_id,
        date__gt=today - COUNTED_OVER,
    )
    return given.aggregate(total=Sum("amount", default=0))["total"]


def is_stale(proposal: Proposal) -> bool:
    """Whether the old and new values that an approver is shown are no longer true."""
    return _change_of(proposal).compare() != proposal.comparison


@transaction.atomic
def approve(proposal: Proposal, *, today: date, actor: audit.Actor, reason: str = "") -> None:
    if approval.needs_someone_else(proposal, actor.user):
        raise RefusalError("依頼した本人は承認できません。別の承認者に依頼してください。")
    change = _change_of(proposal)
    change.lock()
    _decide(proposal, Proposal.APPROVE, actor, "承認", reason)
    if is_stale(proposal):
        raise RefusalError("依頼の後に、残高や設定が変わりました。却下して、依頼し直してもらってください。")
    both = audit.Actor(f"{proposal.author.email}（承認：{actor.label}）", proposal.author)
    change.apply(today=today, actor=both, reason=proposal.reason)


@transaction.atomic
def decline(proposal: Proposal, *, actor: audit.Actor, reason: str) -> None:
    _decide(proposal, Proposal.DECLINE, actor, "却下", reason)


@transaction.atomic
def withdraw(proposal: Proposal, *, actor: audit.Actor, reason: str) -> None:
    if proposal.author != actor.user:
        raise RefusalError("取り下げられるのは、依頼した本人だけです。")
    _decide(proposal, Proposal.WITHDRAW, actor, "依頼の取下げ", reason)


def _change_of(proposal: Proposal) -> MoneyChange:
    return msgspec.convert(proposal.change, MoneyChange)


def _decide(proposal: Proposal, move: Transition, actor: audit.Actor, action: str, reason: str) -> None:
    row = Proposal.objects.filter(pk=proposal.pk)
    if not move.apply(row, decider=actor.user, decided_at=timezone.now(), answer=reason):
        raise RefusalError(f"この依頼は、すでに「{row.get().get_state_display()}」になっています。")
    audit.record(actor, action, proposal, {"依頼者": ("", proposal.author.email)}, reason)
