"""The admin of outgoing mail."""

import uuid
from datetime import date
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.utils import unquote
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from core import outbox
from core.admin.base import ReadOnlyAdmin, column, link, starts_with
from core.admin.pages import ReasonOnlyForm, act, date_field, page, show
from core.audit import Actor
from core.models import OutboxMessage
from core.models.outbox import Cause
from core.outbox import composing, health, queueing, relay, remedies, stand_ins
from core.outbox.kind import kind_of

VIEW, CHANGE = "core.view_outboxmessage", "core.change_outboxmessage"
State = OutboxMessage.State


class StateFilter(admin.SimpleListFilter):
    """What a trial only wrote to a file does not pass for sent."""

    title, parameter_name = "状態", "state__exact"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [*State.choices, (Cause.FILED, OutboxMessage(cause=Cause.FILED).state_label)]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == Cause.FILED:
            return queryset.filter(cause=Cause.FILED)
        return queryset.filter(state=self.value()).exclude(cause=Cause.FILED) if self.value() else queryset


@admin.register(OutboxMessage)
class OutboxAdmin(ReadOnlyAdmin):
    list_display = ("kind", "recipient", "progress", "queued_at", "detail")
    own_page = "mail_message"
    list_filter = (StateFilter,)
    ordering = ("-queued_at",)
    search_fields = ("key",)
    search_help_text = "宛先のメールアドレス、キー、または（ご請求のお知らせなら）契約番号で探せます。"

    kind = column("種類", lambda row: kind_of(row.template).label)
    progress = column("状態", lambda row: row.state_label)
    detail = column(
        "原因", lambda row: "" if row.cause == Cause.FILED else row.get_cause_display() or row.error
    )

    def search_condition(self, term: str) -> Q:
        if "@" in term:
            return queueing.addressed_to(term)
        return starts_with("key", term) | starts_with("key", f"statement:{term}-")

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [link("mail_status", "メールの状況")]

    def key_of_page(self, object_id: str) -> object:
        return unquote(object_id)


@page("mail/", VIEW)
def mail_status(request: HttpRequest) -> HttpResponse:
    tools = [link("core_outboxmessage_changelist", "メールの一覧"), link("mail_try_relay", "いま送ってみる")]
    tools.append(link("mail_test", "自分にテストメールを送る"))
    if queueing.undeliverable().exists():
        tools.append(link("mail_resend_failed", "不達のメールをすべて再送"))
        tools.append(link("mail_dismiss_failed", "すべて対応済みにする"))
    return show(
        request,
        "mail_status",
        "メールの状況",
        tools=tools,
        troubles=outbox.troubles(),
        relay=relay.current(),
        server=f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}" if settings.MAIL_RELAY_SET else "",
        is_trial="filebased" in settings.EMAIL_BACKEND,
        sender=settings.DEFAULT_FROM_EMAIL,
        waiting=health.how_many(queueing.waiting()),
        undeliverable=health.how_many(queueing.undeliverable()),
    )


@page("mail/message/<path:key>/", VIEW)
def mail_message(request: HttpRequest, key: str) -> HttpResponse:
    message = get_object_or_404(OutboxMessage, pk=key)
    tools = []
    if remedies.may_resend(message):
        tools.append(link("mail_resend", "再送する", key))
    if remedies.may_post(message):
        tools.append(link("mail_post", "郵送する", key))
    if message.state == State.REJECTED:
        tools.append(link("mail_dismiss", "対応済みにする", key))
    try:
        subject, body = composing.text_for_staff(message)
    except Exception:  # this page is where staff come to see a message that cannot be written
        subject, body = "", Cause.UNWRITABLE.label
    return show(
        request,
        "mail_message",
        f"メール：{kind_of(message.template).label}",
        tools=[*tools, link("core_outboxmessage_changelist", "メールの一覧")],
        mail=message,
        subject=subject,
        body=body,
        letter=stand_ins.latest_letter(message),
        relay=relay.current(),
    )


@page("mail/test/", CHANGE)
def mail_test(request: HttpRequest) -> HttpResponse:
    address = Actor.of(request.user).label

    def send(actor: Actor) -> str:
        key = f"test:{uuid.uuid4()}"
        outbox.send_at_once("test", outbox.Notice(key, address, "ja", {}))
        return reverse("admin:mail_message", args=[key])

    intro = f"{address} に 1 通送り、その結果を表示します。"
    return act(request, forms.Form, send, title="テストメール", intro=intro, button="送る", only_once=True)


@page("mail/try/", CHANGE)
def mail_try_relay(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        intro = "メールサーバーに接続し、待っているメールを送ります。残りは、続けて自動で送ります。"
        return show(request, "action", "いま送ってみる", form=forms.Form(), button="送ってみる", intro=intro)
    # Not through `act`, whose transaction would stay open for as long as the relay takes.
    sent = remedies.try_relay(actor=Actor.of(request.user))
    if relay.current().failing_since:
        messages.error(request, "メールサーバーは、まだ使えません。")
    else:
        messages.success(request, f"メールを {sent} 通処理しました。")
    return redirect("admin:mail_status")


@page("mail/resend/<path:key>/", CHANGE)
def mail_resend(request: HttpRequest, key: str) -> HttpResponse:
    message = get_object_or_404(OutboxMessage, pk=key)

    def do(actor: Actor) -> str:
        remedies.resend(key, actor=actor)
        return _url(key)

    address = kind_of(message.template).address(message) or "登録なし"
    intro = f"いまの宛先（{address}）に送ります。未払いの額は、いまの額に直します。"
    done = "再送を受け付けました。結果は「状態」のとおりです。"
    return act(request, forms.Form, do, title="メールを再送", button="再送する", done=done, intro=intro)


@page("mail/post/<path:key>/", CHANGE)
def mail_post(request: HttpRequest, key: str) -> HttpResponse:
    letter = stand_ins.latest_letter(get_object_or_404(OutboxMessage, pk=key))

    def do(actor: Actor) -> str:
        remedies.post(key, actor=actor)
        return _url(key)

    return act(
        request,
        forms.Form,
        do,
        title="メールの代わりに郵送",
        button="郵送する",
        done="「書面の印刷」に加えました。",
        intro="同じ内容の書面を「書面の印刷」に加えます。お客さまに手数料はかかりません。",
        warning="この書面は、すでに一度印刷しています。" if letter and letter.batch_id else "",
    )


class SinceForm(forms.Form):
    since = date_field("この日以降に登録されたもの", required=False, help_text="空欄なら、すべてです。")


@page("mail/resend/", CHANGE)
def mail_resend_failed(request: HttpRequest) -> HttpResponse:
    def do(actor: Actor, since: date | None) -> str:
        count = remedies.resend_undeliverable(since=since, actor=actor)
        messages.success(request, f"{count:,} 通を、送信待ちに戻しました。")
        return reverse("admin:mail_status")

    intro = (
        "いまの宛先に送ります。未払いの額はいまの額に直し、支払い済みの督促などは送りません。"
        "リンクやコードを含むメールは、再送しません。"
    )
    return act(
        request,
        SinceForm,
        do,
        title="不達のメールをすべて再送",
        button="再送する",
        intro=intro,
        only_once=True,
    )


@page("mail/dismiss/<path:key>/", CHANGE)
def mail_dismiss(request: HttpRequest, key: str) -> HttpResponse:
    get_object_or_404(OutboxMessage, pk=key)
    return _dismiss(request, key, "このメール")


@page("mail/dismiss/", CHANGE)
def mail_dismiss_failed(request: HttpRequest) -> HttpResponse:
    return _dismiss(request, None, f"不達のメール {health.how_many(queueing.undeliverable())}")


def _dismiss(request: HttpRequest, key: str | None, which: str) -> HttpResponse:
    def do(actor: Actor, reason: str) -> str:
        remedies.dismiss(key, actor=actor, reason=reason)
        return reverse("admin:mail_status")

    return act(
        request,
        ReasonOnlyForm,
        do,
        title="不達のメールを対応済みにする",
        button="対応済みにする",
        done="対応済みにしました。",
        intro=f"{which}を、送らずに「要対応」から外します。電話で伝えた、などの理由を残してください。",
    )


def _url(key: str) -> str:
    return reverse("admin:mail_message", args=[key])
