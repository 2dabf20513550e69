"""What a revision takes back of the one before, as a return invoice (適格返還請求書) must show it."""

from collections import Counter
from datetime import date

from django.utils.translation import gettext as _
from msgspec import Struct

from core import formats
from core.dates import Period
from core.formats import yen
from tariffs.rating import Rating, Tax


class Returned(Struct):
    """Its amounts are positive, unless what is cancelled was itself a credit."""

    total: int
    tax: int
    taxes: list[Tax]
    untaxed: int
    # Of the statement that charged it.
    number: str
    issued_date: date
    period: Period | None

    @property
    def facts(self) -> list[tuple[str, str]]:
        """Labels and values, which the page, the PDF and the mail all show."""
        rows = []
        for each in self.taxes:
            figures = {"total": yen(each.total_incl_tax), "tax": yen(each.tax)}
            label = _("%(percent)s%%対象") % {"percent": each.percent}
            rows.append((label, _("%(total)s（うち消費税 %(tax)s）") % figures))
        if self.untaxed:
            rows.append((_("消費税の対象外"), yen(self.untaxed)))
        rows += [(_("もとの明細番号"), self.number), (_("もとの発行日"), formats.day(self.issued_date))]
        if self.period:
            rows.append((_("もとのご使用期間"), formats.period(self.period)))
        return rows


def taxes_returned(old: Rating, new: Rating) -> list[Tax]:
    """The tax is the difference of the two statements' own, so that the customer's books come to the new one.

    5,475 with 497 of tax falls to 4,546 with 413. That returns 929, with 84 of tax.
    """
    totals: Counter[int] = Counter()
    taxes: Counter[int] = Counter()
    for sign, rating in ((1, old), (-1, new)):
        for each in rating.taxes:
            totals[each.percent] += sign * each.total_incl_tax
            taxes[each.percent] += sign * each.tax
    return [Tax(percent, totals[percent], taxes[percent]) for percent in sorted(totals) if totals[percent]]
