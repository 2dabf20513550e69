"""The queue of changes that wait for a second person, and the page on which they are judged."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.admin_fields import OfContractAdmin
from billing.contracts.models import Contract
from billing.ledger.position import position_of
from billing.payments.models import Proposal
from billing.payments.receiving import intake, proposals
from billing.payments.receiving.money_changes import MoneyChange
from core import approval, clock, formats
from core.admin.base import ReadOnlyAdmin, link, waiting_filter
from core.admin.pages import ReasonOnlyForm, act, page
from core.audit import Actor

SEE, APPROVE = "payments.view_proposal", "payments.approve_proposal"
PROPOSE = (
    "payments.adjust_balances",
    "payments.add_payee",
    "payments.change_payee",
    "ledger.add_pendingitem",
)
ROWS_SHOWN = 12


def proposal_url(proposal: Proposal) -> str:
    return reverse("admin:proposal_page", args=[proposal.pk])


def propose(request: HttpRequest, change: MoneyChange, *, reason: str, done: str, then: str) -> str:
    """Make the change or ask for approval, say which, and return where to go next."""
    proposal = proposals.propose(change, today=clock.today(), actor=Actor.of(request.user), reason=reason)
    if proposal.state == Proposal.State.WAITING:
        messages.warning(request, "承認を依頼しました。別の承認者が承認するまで、何も変わりません。")
        return proposal_url(proposal)
    messages.success(request, done)
    return then


def limit_note() -> str:
    """For a form that may end in a proposal, so that nobody sends money before it is approved."""
    if not settings.SECOND_APPROVER:
        return ""
    return (
        "同じお客さまへの返金・請求の免除・保証金の返還・値引きが、1 年間の合計で "
        f"{formats.yen(settings.APPROVAL_ABOVE)} を超えるときは、別の承認者の承認が必要です。"
    )


@admin.register(Proposal)
class ProposalAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("title", "reason", "author", "date", "state")
    list_filter = (waiting_filter(Q(state=Proposal.State.WAITING), "承認待ち", "処理済み"),)
    list_select_related = ("author",)
    own_page = "proposal_page"


class ApprovalForm(forms.Form):
    reason = forms.CharField(
        label="コメント", required=False, max_length=300, widget=forms.Textarea({"rows": 2})
    )


@page("proposals/<int:pk>/", SEE, post=APPROVE)
def proposal_page(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    is_waiting = Proposal.APPROVE.is_open_to(proposal)

    def approve(actor: Actor, reason: str) -> str:
        proposals.approve(proposal, today=clock.today(), actor=actor, reason=reason)
        return proposal_url(proposal)

    return act(
        request,
        ApprovalForm,
        approve,
        title=proposal.title,
        button="承認して実行する",
        done="承認して、実行しました。",
        template="proposal",
        proposal=proposal,
        is_waiting=is_waiting,
        is_stale=is_waiting and proposals.is_stale(proposal),
        may_approve=request.user.has_perm(APPROVE),
        is_own=approval.needs_someone_else(proposal, Actor.of(request.user).user),
        **(_background(proposal.contract) if proposal.contract else {}),
    )


def _background(contract: Contract) -> dict[str, Any]:
    """An approver may not browse customers, so what they need to judge is on the page."""
    payments = list(contract.payments.order_by("-pk")[:ROWS_SHOWN])
    typed_by = intake.typed_by(payments)
    others = Proposal.objects.filter(contract__premises__customer=contract.premises.customer_id)
    return {
        "contract": contract,
        "tools": [link("balance_page", "契約の入金・未収", contract.number)],
        "balance": position_of(contract.pk).balance,
        "granted_alone": proposals.granted_alone(contract, clock.today()),
        "payments": [(payment, typed_by.get(payment.pk)) for payment in payments],
        "ledger": contract.entries.order_by("-pk")[:ROWS_SHOWN],
        "others": others.select_related("author").order_by("-pk")[:ROWS_SHOWN],
    }


def _close(request: HttpRequest, pk: int, close: Any, button: str) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)

    def do(actor: Actor, reason: str) -> str:
        close(proposal, actor=actor, reason=reason)
        return proposal_url(proposal)

    intro = f"「{proposal}」は、実行されません。"
    return act(request, ReasonOnlyForm, do, title=f"依頼を{button}", button=button, intro=intro)


@page("proposals/<int:pk>/decline/", APPROVE)
def decline_proposal(request: HttpRequest, pk: int) -> HttpResponse:
    return _close(request, pk, proposals.decline, "却下する")


@page("proposals/<int:pk>/withdraw/", PROPOSE)
def withdraw_proposal(request: HttpRequest, pk: int) -> HttpResponse:
    return _close(request, pk, proposals.withdraw, "取り下げる")
