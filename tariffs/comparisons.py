"""What changed between two tariffs or two texts, as a customer is shown it."""

from collections.abc import Sequence

from msgspec.structs import asdict

from core import blocks
from core.blocks import Block
from tariffs import draft_review
from tariffs.disclosures.editions import SectionChange
from tariffs.models import TariffVersion
from tariffs.rating import Tariff

REVISED = ("変更前", "変更後")
CORRECTED = ("誤", "正")

_SHORT = 120  # characters of a section's change that are shown rather than summed up
_NAMES_AND_PRICES = {
    "id",
    "label",
    "tables",
    "blocks",
    "basic_charge",
    "flow_charge",
    "first_charge",
    "minimum_charge",
}


def figure_table(old: TariffVersion, new: TariffVersion, heads: Sequence[str] = REVISED) -> list[Block]:
    """Nothing if no figure differs. Two revisions always differ in date, which is no news."""
    date_label = TariffVersion._meta.get_field("effective_date").verbose_name
    rows = [
        [figure.label, *figure.shown[:2]]
        for figure in draft_review.figures(old, new)
        if figure.changed and (heads == CORRECTED or figure.label != date_label)
    ]
    return [blocks.table(["項目", *heads], rows, caption=new.plan.name)] if rows else []


def section_table(changes: Sequence[SectionChange], heads: Sequence[str] = REVISED) -> list[Block]:
    """A row for each section. A correction goes without the full text, so its rows are never summed up."""
    rows = []
    for title, lines in changes:
        old = "\n".join(line for added, line in lines if not added)
        new = "\n".join(line for added, line in lines if added)
        if heads == REVISED and len(old + new) > _SHORT:
            old, new = old and "これまでの定め", new and "新しい定め（本文をご覧ください）"
        rows.append([title, old or "（なし）", new or "（なし）"])
    return [blocks.table(["項目", *heads], rows, text_columns=3)] if rows else []


def may_be_worse(old: TariffVersion, new: TariffVersion) -> bool:
    """Anything but a plain cut in prices may be to some customer's disadvantage."""
    return draft_review.raises_prices(old, new) or _other_terms(old.as_tariff()) != _other_terms(
        new.as_tariff()
    )


def _other_terms(tariff: Tariff) -> dict[str, object]:
    terms = {name: value for name, value in asdict(tariff).items() if name not in _NAMES_AND_PRICES}
    if tariff.bands or tariff.blocks_per_size:
        # Whom a moved limit suits depends on their hours or their size, which no sample bill shows.
        terms["limits"] = [(block.band, block.up_to) for block in tariff.blocks]
    return terms
