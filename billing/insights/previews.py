"""All that an approver should see of a draft before publishing it."""

from datetime import date
from typing import Any

from billing.insights import impact
from core import clock
from core.charts import Chart, Series
from core.jobs import control
from core.models import Job, Publishable
from tariffs import draft_review, example_review, monthly_review, sample_bills
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.models import DisclosureVersion
from tariffs.explain import unit_name
from tariffs.models import ImportPrice, MonthlyPrice, Subsidy, Surcharge, TariffVersion
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating.basic import has_basic_for
from tariffs.unit_prices import unit_prices


def preview(row: Publishable) -> dict[str, Any]:
    if isinstance(row, DisclosureVersion):
        return _disclosure(row)
    old = draft_review.baseline(row)
    figures = draft_review.figures(old, row)
    context = {
        "baseline": old,
        "changed": [figure for figure in figures if figure.changed],
        "unchanged": [figure for figure in figures if not figure.changed],
        "warnings": list(draft_review.warnings(row, figures)),
    }
    # A version that only misses its examples is shown in full, since that is how the slip is found.
    faults = row.figure_faults() if isinstance(row, TariffVersion) else row.faults()
    if faults:
        return context
    if isinstance(row, TariffVersion):
        context |= {**_bill_by_usage(old, row), "examples": example_review.results(row)}
        if row.is_undecided:
            context["warnings"] += draft_review.backdated_rise(row, clock.today())
            if not context["examples"]:
                context["warnings"].append(example_review.NONE_GIVEN)
    elif isinstance(row, MonthlyPrice):
        context |= _monthly_price(old, row)
    elif isinstance(row, ImportPrice | Subsidy | Surcharge):
        context |= _month(row, row.month if isinstance(row, ImportPrice) else row.first_month)
    if row.is_undecided and (month := impact.impact_month(row)):
        context |= _impact(row, month)
    return context


def _disclosure(version: DisclosureVersion) -> dict[str, Any]:
    rates, day = PublishedRates(), max(version.effective_date, clock.today())
    earlier = editions.published().filter(
        disclosure=version.disclosure, effective_date__lte=version.effective_date
    )
    old = version.supersedes or earlier.exclude(pk=version.pk).last()
    drawn = drawing.draw(version, day, rates)
    return {
        "body_template": "admin/kenshin/_disclosure.html",
        "warnings": [],
        "baseline": old,
        "drawn": drawn,
        "changes": old and editions.changes(drawing.draw(old, day, rates), drawn),
    }


def _bill_by_usage(old: TariffVersion | None, new: TariffVersion) -> dict[str, Any]:
    size, tariff = sample_bills.typical_size(new.plan), new.as_tariff()
    usages = sample_bills.usage_scale(tariff)
    sides = [("いまの版", old.as_tariff(), "earlier")] if old else []
    series = [
        Series(name, [sample_bills.base_bill(each, size, usage) for usage in usages], style)
        for name, each, style in (*sides, ("この版", tariff, "main"))
        if has_basic_for(each, size)
    ]
    title = f"使用量（{unit_name(tariff.fuel)}）ごとの 30 日分の料金 {size or ''}"
    return {
        "chart": Chart(title, [f"{usage:,}" for usage in usages], series, "円", "lines", label_every=2),
        "chart_tariff": tariff,
        "chart_rows": list(zip(usages, *(each.values for each in series), strict=True)),
    }


def _monthly_price(old: MonthlyPrice | None, new: MonthlyPrice) -> dict[str, Any]:
    uses = monthly_review.uses(new)
    context = _month(new, new.first_month)
    users = {use.version.plan_id for use in uses}
    context["plans"] = [(plan, *rest) for plan, *rest in context["plans"] if plan.pk in users]
    return {**context, "uses": uses, "price_move": new.price - old.price if old else None}


def _month(row: Publishable, month: date) -> dict[str, Any]:
    rates = PublishedRates(draft=row if row.is_undecided else None)
    plans = []
    for plan in rates.plans.values():
        try:
            plans.append((plan, unit_prices(*rates.month_terms(plan, month), month), ""))
        except UnbillableError as error:
            plans.append((plan, [], str(error)))
    return {
        "month": month,
        "plans": plans,
        "subsidy": rates.subsidy(month),
        "undecided_subsidy": rates.undecided_subsidy(month),
    }


def _impact(row: Publishable, month: date) -> dict[str, Any]:
    bills = impact.bills_of(row, month)
    if bills[: impact.AT_ONCE + 1].count() <= impact.AT_ONCE:
        outcome = impact.measure(row, month, bills)
        counts, movers = outcome.counts, impact.largest(outcome.notes)
    else:
        jobs = Job.objects.filter(kind=impact.KIND).order_by("-pk")[:50]
        job = next((each for each in jobs if each.params == impact.job_params(row, month)), None)
        if job is None or job.state != Job.State.DONE:
            return {"impact_month": month, "impact_job": job, "progress": job and control.progress(job)}
        counts, movers = control.progress(job).counts, impact.largest(control.notes(job))
    return {
        "impact_month": month,
        "impact": {
            **{name: counts[name] for name in ("bills", "old", "new", "unrated")},
            "unrated_causes": impact.unrated_causes(counts),
            "change": counts["new"] - counts["old"],
            "percent": f"{(counts['new'] - counts['old']) / (counts['old'] or 1):+.2%}",
            "bands": [(label, counts[f"band:{index}"]) for index, (label, _) in enumerate(impact.BANDS)],
            "movers": movers,
        },
    }
