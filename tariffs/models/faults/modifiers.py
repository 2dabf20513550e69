"""Further charges and discounts."""

import re
from collections.abc import Iterator

from core.db.fields import CODE_PATTERN
from tariffs.models.faults.fault import Fault, Tables, Values, is_word_list, word_faults
from tariffs.models.plan import Fuel, PaymentMethod, Plan
from tariffs.rating.modifiers import GROUP_NAMES
from tariffs.rating.tariff import LAST, PER_CONTRACT, PER_SIZE, STAGES


def modifier_faults(plan: Plan, own: Values, tables: Tables, table: str) -> Iterator[Fault]:
    """Those of `table`, which is "charges" or "discounts"."""
    taken = [*GROUP_NAMES, *(band["code"] for band in tables["bands"])]
    for index, row in enumerate(tables[table]):
        if row["name"] in taken:
            yield Fault(index, "name", f"{row['name']} は、率をかける料金を指す名前なので使えません。")
        yield from _amount_faults(plan, index, row)
        if table == "discounts" and (row["percent"] or 0) > 100:
            yield Fault(index, "percent", "割引の率は 100% までです。")
        if row["percent"] is not None:
            yield from _base_faults(plan, own, tables, index, row)
        yield from word_faults(index, "payment_methods", row["payment_methods"], PaymentMethod.values)
        if row["option"] and not re.fullmatch(CODE_PATTERN, row["option"]):
            yield Fault(index, "option", "オプションのコードは、半角の英数字とハイフンで入力してください。")


def _amount_faults(plan: Plan, index: int, row: Values) -> Iterator[Fault]:
    given = [name for name in ("amount", "monthly", "percent") if row[name] not in (None, "")]
    if len(given) != 1:
        message = f"「{row['name']}」には、金額・毎月入力する単価・率のどれか 1 つだけを入力してください。"
        yield Fault(index, given[-1] if given else "amount", message)
    elif row["percent"] is None:
        if row["of"]:
            yield Fault(index, "of", "率をかける料金は、率を入力したときだけ選びます。")
        if row["per"] == PER_SIZE and not plan.has_listed_sizes:
            yield Fault(index, "per", "契約の大きさあたりにできるのは、A・kVA・kW で契約するプランだけです。")
    elif row["per"] != PER_CONTRACT:
        yield Fault(index, "per", "率で決まるものを、使用量や契約の大きさあたりにはできません。")


def _base_faults(plan: Plan, own: Values, tables: Tables, index: int, row: Values) -> Iterator[Fault]:
    """A percentage is of lines that stand above it on the bill."""
    if not (row["of"] and is_word_list(row["of"])):
        yield Fault(index, "of", f"「{row['name']}」の率をかける料金を、1 つ以上選んでください。")
        return
    modifiers = [*tables["charges"], *tables["discounts"]]
    in_order = sorted(modifiers, key=lambda each: STAGES.index(each["stage"]))
    place = next(place for place, each in enumerate(in_order) if each is row)
    earlier = [each["name"] for each in in_order[:place]]
    known = [*GROUP_NAMES, *(band["code"] for band in tables["bands"]), *earlier]
    for name in row["of"]:
        if name not in known and name in [each["name"] for each in modifiers]:
            yield Fault(index, "of", f"「{name}」は先に計算されないため、率をかけられません。")
        elif name == "surcharge" and not (plan.fuel == Fuel.ELECTRICITY and row["stage"] == LAST):
            yield Fault(index, "of", "再エネ賦課金に率をかけられるのは、電気で、最後に計算するときだけです。")
        else:
            yield from word_faults(index, "of", [name], known)
    if set(row["of"]) <= _absent_groups(own, tables):
        yield Fault(index, "of", f"「{row['name']}」の率をかける料金が、この料金表にありません。")


def _absent_groups(own: Values, tables: Tables) -> set[str]:
    present = {
        "basic": own["basic_charge"] or own["first_charge"] or tables["basic_steps"] or tables["tables"],
        "adjustment": tables["adjustments"],
        "subsidy": own["subsidised"],
    }
    return {group for group, lines in present.items() if not lines}
