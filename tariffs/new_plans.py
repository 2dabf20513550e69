"""Starting a plan with its first draft, from a shape or from another plan."""

from datetime import date

from django.db import transaction

from core import approval, audit, formats
from core.errors import RefusalError
from tariffs import shapes
from tariffs.models import Plan, TariffVersion
from tariffs.published import PublishedRates


@transaction.atomic
def start_plan(
    plan: Plan, shape: shapes.Shape, *, effective_date: date, today: date, actor: audit.Actor
) -> TariffVersion:
    """Saves the plan, and a draft that lacks only its prices."""
    _add(plan, actor)
    draft = TariffVersion(
        plan=plan,
        shape=shape.code,
        label=_label(effective_date),
        effective_date=effective_date,
        tax_percent=PublishedRates().tax_percent(today),
        basic_per=shapes.basic_per(plan),
        author=actor.user,
        **shape.defaults,
    )
    _add(draft, actor)
    return draft


def plan_like(original: Plan) -> Plan:
    """Unsaved, with all but its code, its names and the plan that its customers move to."""
    own = ("id", "code", "name", "name_en", "solo_plan", "retired")
    kept = [field.attname for field in Plan._meta.concrete_fields if field.name not in own]
    plan = Plan(**{name: getattr(original, name) for name in kept})
    plan.on_sale = original.on_sale or original.retired
    return plan


def latest_version(plan: Plan) -> TariffVersion:
    """The last that is published, or else the last draft."""
    for versions in (plan.versions.current(), plan.versions.undecided()):
        if latest := versions.order_by("effective_date", "tax_percent", "pk").last():
            return latest
    raise RefusalError(f"「{plan}」には、コピーできる料金表がありません。")


@transaction.atomic
def copy_plan(plan: Plan, original: Plan, *, effective_date: date, actor: audit.Actor) -> TariffVersion:
    """Saves the plan, and the original's latest version as its draft. No link leads to another retailer."""
    same_retailer = plan.retailer_id == original.retailer_id
    if same_retailer and not (original.solo_plan and original.solo_plan.retired):
        plan.solo_plan = original.solo_plan
    _add(plan, actor)
    draft = approval.copy_to_draft(latest_version(original), actor=actor)
    before = audit.snapshot(draft)
    draft.plan, draft.effective_date, draft.label = plan, effective_date, _label(effective_date)
    if not same_retailer or (draft.off_season_plan and draft.off_season_plan.retired):
        draft.off_season_plan = None
    draft.save()
    audit.record(actor, audit.CHANGED, draft, audit.differences(before, audit.snapshot(draft)))
    return draft


def _label(effective_date: date) -> str:
    return f"{formats.day(effective_date)}実施"


def _add(row: Plan | TariffVersion, actor: audit.Actor) -> None:
    row.save()
    audit.record(actor, audit.ADDED, row, audit.differences({}, audit.snapshot(row)))
