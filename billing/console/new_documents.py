"""The page that starts a retailer's own important matters."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from core import clock
from core.admin.access import require
from core.admin.pages import act, date_field, page
from core.errors import RefusalError
from tariffs.disclosures import starter
from tariffs.disclosures.models import Disclosure
from tariffs.models import Plan


class StarterForm(forms.ModelForm):
    plans = forms.ModelMultipleChoiceField(
        Plan.objects.filter(retired=False), label="対象のプラン", widget=forms.CheckboxSelectMultiple
    )
    effective_date = date_field("実施日")

    class Meta:
        model = Disclosure
        fields = ("title", "code", "plans")


@page("disclosures/start/", "disclosures.add_disclosure")
def start_disclosure(request: HttpRequest) -> HttpResponse:
    require(request, "disclosures.add_disclosureversion")
    if not Plan.objects.filter(retired=False).exists():
        raise RefusalError("先に、料金プランを作ってください。")

    def start(plans: Iterable[Plan], **fields: Any) -> str:
        draft = starter.start_document(plans=list(plans), **fields)
        return reverse("admin:disclosures_disclosureversion_change", args=[draft.pk])

    form: Any = StarterForm
    return act(
        request,
        form,
        start,
        title="重要事項をひな形から作る",
        intro="法令の記載事項に沿った下書きを作ります。料金と連絡先は、料金表と「小売事業者」から入ります。\n"
        "ひな形は法的な助言ではありません。自社の供給約款に合わせて直し、弁護士の確認を受けてください。",
        initial={"title": "ご契約の重要事項", "code": "important-matters", "effective_date": clock.today()},
        button="下書きを作る",
        done="下書きを作りました。〇〇 を埋め、自社の約款に合わせて直してから、承認を依頼してください。",
    )
