"""The page that retires the samples."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from billing.workflows import samples
from core import clock
from core.admin.pages import act, page, reason_field
from core.audit import Actor
from core.errors import RefusalError
from tariffs.catalog.retiring import sample_plans
from tariffs.models import Plan


class RetireForm(forms.Form):
    plans = forms.ModelMultipleChoiceField(
        Plan.objects.none(), label="片付けるプラン", widget=forms.CheckboxSelectMultiple
    )
    reason = reason_field("監査ログに残ります。", required=False)
    confirmed = forms.BooleanField(label="元に戻せないことを確認しました")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["plans"]
        field.queryset = sample_plans()


@page("samples/retire/", "tariffs.change_plan")
def retire_samples(request: HttpRequest) -> HttpResponse:
    plans, today = list(sample_plans()), clock.today()
    if not plans:
        raise RefusalError("お客さまに見えているサンプルは、ありません。")
    staying = samples.obstacles(plans, today)

    def retire(actor: Actor, plans: list[Plan], reason: str, confirmed: bool) -> str:
        samples.retire(plans, today=today, actor=actor, reason=reason)
        return reverse("admin:index")

    return act(
        request,
        RetireForm,
        retire,
        title="サンプルを片付ける",
        intro="選んだプランとその書面を、お客さまのサイト、申込み、比較、API から外し、下書きを破棄します。\n"
        "発行済みの明細と交付済みの書面は、これからも開けます。片付けたプランも、自社のプランのコピー元に使えます。",
        warning="\n".join(f"「{plan}」は片付けられません。{why}。" for plan, why in staying.items()),
        initial={"plans": [plan for plan in plans if plan not in staying]},
        button="片付ける",
        done="サンプルを片付けました。",
    )
