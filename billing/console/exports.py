"""Lists to download."""

from datetime import date

from django.http import HttpRequest, HttpResponse

from billing.statements.display import export
from billing.statements.models import Hold
from core import audit, clock
from core.admin.pages import FormatForm, act, page
from core.db.fields import MonthFormField
from core.tables.download import table_download


class MonthForm(FormatForm):
    month = MonthFormField(label="請求月")


@page("export/statements/", "statements.view_bill", post="statements.view_bill")
def export_statements(request: HttpRequest) -> HttpResponse:
    def download(actor: audit.Actor, month: date, format: str) -> HttpResponse:
        return table_download(
            format, f"statements-{month:%Y-%m}", export.COLUMNS, export.statement_rows(month)
        )

    return act(
        request,
        MonthForm,
        download,
        title="請求の一覧をダウンロード",
        button="ダウンロード",
        initial={"month": clock.today()},
    )


@page("export/holds/", "statements.view_hold", post="statements.view_hold")
def export_holds(request: HttpRequest) -> HttpResponse:
    def download(actor: audit.Actor, format: str) -> HttpResponse:
        header = ("契約番号", "供給地点特定番号", "氏名", "住所", "検針日", "理由", "内容")
        fields = ("number", "supply_point", "premises__customer__name", "premises__address")
        holds = Hold.objects.filter(closed_at=None).order_by("contract__number")
        rows = holds.values_list(
            *(f"contract__{field}" for field in fields), "reading_date", "reason", "detail"
        )
        labelled = ((*place, Hold.Reason(reason).label, detail) for *place, reason, detail in rows.iterator())
        return table_download(format, "holds", header, labelled)

    return act(request, FormatForm, download, title="保留の一覧をダウンロード", button="ダウンロード")
