"""What a new retailer does before its first bill, and how far it has come."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from billing.console import overview
from billing.contracts.models import Contract
from billing.contracts.models.access import Invitation
from billing.insights.parallel import findings
from billing.payments.models import Payee, Proposal
from billing.statements.models import Bill, PastBill
from billing.workflows import uploads
from core import clock, formats
from core.admin.base import link
from core.admin.pages import page, show
from core.dates import month_of
from core.jobs import control
from core.models import Brand, Job, PolicyPage, User
from core.outbox import relay
from tariffs.catalog import retiring
from tariffs.disclosures import completeness
from tariffs.models import Plan, Retailer
from tariffs.published import PublishedRates

SEE = "tariffs.view_plan"
APPROVE = "payments.approve_proposal"
_COMPANY_DETAILS = ("address", "phone", "hours")


class Step(NamedTuple):
    title: str
    missing: list[str]  # empty once it is done
    links: list[str]
    is_optional: bool = False


@page("first-steps/", SEE)
def first_steps(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    return show(request, "first_steps", "使い始めるまでの手順", steps=steps(month_of(today), today))


def has_billed() -> bool:
    return Bill.objects.exists()


def steps(month: date, today: date) -> list[Step]:
    """`month` is the one whose prices are looked for."""
    retailers, rates = list(retiring.own_retailers()), PublishedRates()
    plans = list(overview.plans_in_use().filter(retailer__in=retailers))
    return [
        *_colleague(),
        _company(retailers),
        _brand(),
        _bank(retailers),
        _mail(),
        _plans(plans, rates),
        *_samples(),
        _documents(plans, today, rates),
        _prices(plans, month, rates),
        *_moving_in(),
    ]


def _unless(is_done: object, missing: str) -> list[str]:
    return [] if is_done else [missing]


def _colleague() -> Iterator[Step]:
    """Nobody approves their own work, so one login alone can register no bank and publish no plan."""
    if not settings.SECOND_APPROVER:
        return
    staff = User.objects.filter(is_staff=True, is_active=True)
    can_approve = staff.count() > 1 and any(each.has_perm(APPROVE) for each in staff)
    missing = (
        "入金口座や料金表は、入力した人とは別の人が承認します。"
        "ログインアカウントを追加し、続く画面で「管理画面を使える」に印を付けて、グループ「承認者」に入れてください。"
    )
    yield Step("承認する担当者", _unless(can_approve, missing), [link("core_user_add", "担当者を追加する")])


def _company(retailers: list[Retailer]) -> Step:
    missing = _unless(retailers, "自社が「小売事業者」に登録されていません。")
    for retailer in retailers:
        blank = [name for name in _COMPANY_DETAILS if not getattr(retailer, name).strip()]
        labels = "、".join(str(getattr(Retailer, name).field.verbose_name) for name in blank)
        missing += _unless(not blank, f"「{retailer}」の{labels}がありません。")
        missing += _unless(not retailer.invoice_warning, retailer.invoice_warning)
    links = [link("tariffs_retailer_change", each, each.pk) for each in retailers]
    return Step("会社の情報", missing, links or [link("tariffs_retailer_add", "自社を登録する")])


def _brand() -> Step:
    is_named = Brand.objects.exclude(name="").exists()
    missing = _unless(is_named, f"サイトの名前は「{settings.SITE_NAME}」のままです。")
    has_policy = PolicyPage.objects.filter(is_public=True).exists()
    missing += _unless(has_policy, "プライバシーポリシーなどのページがありません。")
    links = [
        link("edit_brand", "名前・ロゴ・連絡先"),
        link("core_policypage_changelist", "規約・方針のページ"),
    ]
    return Step("サイトの名前と規約", missing, links, is_optional=True)


def _bank(retailers: list[Retailer]) -> Step:
    payees = {payee.retailer_id: payee for payee in Payee.objects.all()}
    debited = set(overview.plans_in_use().filter(allows_debit=True).values_list("retailer", flat=True))
    missing = _unless(retailers, "先に、会社の情報を登録します。")
    for retailer in retailers:
        if retailer.pk not in payees:
            missing.append(
                f"「{retailer}」の入金口座がありません。入力した口座は、承認されると登録されます。"
            )
        elif retailer.pk in debited and not payees[retailer.pk].originator_code:
            missing.append(f"「{retailer}」に、口座振替に使う委託者コードがありません。")
    links = [link("payments_payee_changelist", "収納の設定")]
    if missing and Proposal.objects.filter(state=Proposal.State.WAITING).exists():
        links.append(link("payments_proposal_changelist", "承認待ちの依頼"))
    return Step("入金口座", missing, links)


def _mail() -> Step:
    known = relay.current()
    if not settings.MAIL_RELAY_SET:
        missing = "メールサーバーが設定されていないため、メールは届きません。システム管理者に、環境変数 EMAIL_URL と KENSHIN_MAIL_FROM の設定を依頼してください。"
    elif known.failing_since:
        missing = known.get_cause_display()
    elif not known.accepted_at:
        missing = "メールサーバーは設定されていますが、まだ 1 通も送っていません。"
    else:
        missing = ""
    links = [link("mail_test", "自分にテストメールを送る"), link("mail_status", "メールの状況")]
    return Step("メール", _unless(not missing, missing), links)


def _plans(plans: list[Plan], rates: PublishedRates) -> Step:
    missing = _unless(plans, "自社の料金プランがありません。")
    missing += [
        f"「{plan}」の料金表が公開されていません。" for plan in plans if not rates.revision_dates(plan)
    ]
    links = [link("new_plan", "プランを作る"), link("import_tariffs", "ファイルから取り込む")]
    return Step("料金プラン", missing, [*links, link("tariffs_tariffversion_changelist", "料金表の版")])


def _samples() -> Iterator[Step]:
    """Under a retailer's own name, they may be the plans that it sells."""
    samples = retiring.sample_plans()
    if count := samples.count():
        missing = [f"サンプルのプラン {count} 件が、お客さまのサイトや API に出ています。"]
        are_adopted = not samples.exclude(retailer__in=retiring.own_retailers()).exists()
        yield Step("サンプル", missing, [link("retire_samples", "サンプルを片付ける")], are_adopted)


def _documents(plans: list[Plan], today: date, rates: PublishedRates) -> Step:
    lacks = completeness.of_plans(plans, today, rates)
    missing = _unless(plans, "先に、料金プランを作ります。") + [lack.text for lack in lacks]
    links = [
        link("start_disclosure", "ひな形から作る"),
        link("disclosures_disclosureversion_changelist", "書面の版"),
    ]
    return Step("重要事項の書面", missing, links)


def _prices(plans: list[Plan], month: date, rates: PublishedRates) -> Step:
    missing = _unless(plans, "先に、料金プランを作ります。")
    missing += [text for text, _url in overview.lacking_prices(plans, month, rates)]
    links = [
        link("tariffs_importprice_changelist", "輸入価格"),
        link("tariffs_monthlyprice_changelist", "月ごとの単価"),
        link("tariffs_surcharge_changelist", "再エネ賦課金"),
        link("tariffs_subsidy_changelist", "国の支援"),
    ]
    return Step(f"{formats.billing_month(month)}の価格", missing, links)


def _moving_in() -> Iterator[Step]:
    yield Step(
        "契約",
        _unless(Contract.objects.exists(), "契約がありません。"),
        [link("upload", "契約を取り込む", "contracts"), link("upload", "振替口座を取り込む", "mandates")],
    )
    yield Step(
        "過去の請求",
        _unless(
            PastBill.objects.exists(),
            "以前のシステムの請求がありません。取り込むと、グラフ、推定、使用量の確認に使います。",
        ),
        [link("upload", "過去の請求を取り込む", "history")],
        is_optional=True,
    )
    yield _parallel_run()
    yield _invitations()
    yield Step(
        "最初の請求",
        _unless(has_billed(), "まだ発行していません。検針値を取り込み、試算を確かめてから発行します。"),
        [link("upload", "検針値を取り込む", "readings"), link("new_run", "試算する")],
    )


def _parallel_run() -> Step:
    latest = (
        Job.objects.filter(kind=uploads.KIND, params__what="compare", state=Job.State.DONE)
        .order_by("pk")
        .last()
    )
    missing = ["以前のシステムの請求と、まだ照合していません。"]
    links = [link("upload", "照合する", "compare")]
    if latest:
        counts = control.progress(latest).counts
        agrees = counts and not counts["refused"] and not findings.groups(counts)
        missing = _unless(agrees, "最後の照合に、差異か、読めなかった行があります。")
        links.append(link("parallel_run", "最後の結果", latest.pk))
    return Step("並行稼働", missing, links, is_optional=True)


def _invitations() -> Step:
    missing = _unless(Invitation.objects.exists(), "お客さまサイトへ、まだ誰も招待していません。")
    return Step("お客さまの招待", missing, [link("invitations", "招待と登録の状況")], is_optional=True)
