"""Reading a file into unsaved plans. It never looks at the database."""

import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from django.utils.translation import gettext as _

from core.errors import RefusalError
from core.tables.cells import CellError
from core.tables.source import MB, whole_text
from tariffs.files import values
from tariffs.files.entries import FileError, Place, PlanEntry, VersionEntry, plan_faults
from tariffs.files.keys import SHAPING, TABLES, fields_of, is_required, model_of, needs_basic_per
from tariffs.models import Band, Plan, Retailer, TariffVersion

MAX_BYTES = 1 * MB
MAX_ITEMS = 1000

# The keys that are no model's fields.
FILE_KEYS = ("retailer", "shared", "plans")
PLAN_KEYS = ("retailer", "versions", "amended")
VERSION_KEYS = ("uses", "draft", *TABLES)
BAND_KEYS = ("blocks", "unit_price")

Table = dict[str, Any]


def read_path(path: Path) -> list[PlanEntry]:
    with path.open("rb") as file:
        return read_files([(path.name, file)])


def read_files(files: Iterable[tuple[str, IO[bytes]]]) -> list[PlanEntry]:
    """The plans of these named files. Raises `FileError` with the faults of them all."""
    entries, faults = [], []
    for name, file in files:
        try:
            data = _parse(file)
        except RefusalError as refusal:
            faults.append(Place(name).says(refusal))
            continue
        reader = _Reader()
        entries += reader.file(data, Place(name))
        faults += reader.faults
    if faults:
        raise FileError(faults)
    return entries


def _parse(file: IO[bytes]) -> Table:
    try:
        return tomllib.loads(whole_text(file, MAX_BYTES), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        cause = _(
            "TOML として読めません（%(error)s）。キーの重複、全角の空白や記号、数値の桁区切りがないか確かめてください。"
        )
        raise RefusalError(cause % {"error": error}) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise RefusalError(_("桁の多すぎる数値か、深すぎる入れ子があります。")) from None


class _Reader:
    """Goes on after a fault, to find the others. What has a faulty key is not judged as a whole."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.shared: Table = {}
        self.plans: dict[str, Plan] = {}

    def file(self, data: Table, place: Place) -> list[PlanEntry]:
        self.refuse_unknown(data, place, FILE_KEYS)
        self.shared = self.table(data.get("shared", {}), place.key("shared"))
        retailer = self.retailer(data, place)
        if not data.get("plans"):
            self.refuse(place.key("plans"), _("[[plans]] が 1 つもありません。"))
        listed = []
        for own, table in self.items(data, "plans", place):
            if isinstance(code := table.get("code"), str) and code.isprintable() and code:
                own = place.key("plans").item(code[:40])
            listed.append((own, table, self.plan(table, own, retailer)))
        # Only now are all the plans known that one may refer to.
        for own, table, entry in listed:
            if entry:
                entry.plan.solo_plan = self.referred(table.get("solo_plan"), entry.plan)
                if faults := list(plan_faults(entry.plan, own)):
                    self.faults += faults
                    entry = None
            for version_place, version in self.items(table, "versions", own):
                self.version(version, version_place, entry)
        return [entry for _own, _table, entry in listed if entry]

    def retailer(self, parent: Table, place: Place) -> Table:
        if "retailer" not in parent:
            return {}
        place = place.key("retailer")
        return self.fields(Retailer, self.table(parent["retailer"], place), place, optional=["name"])

    def plan(self, table: Table, place: Place, retailer: Table) -> PlanEntry | None:
        before = len(self.faults)
        given = self.fields(Plan, table, place, PLAN_KEYS)
        retailer = self.retailer(table, place) or retailer
        amended = self.value(values.words, table.get("amended", []), place.key("amended"))
        for name in ("code", "name"):
            if any(getattr(other, name) == given.get(name) for other in self.plans.values()):
                self.refuse(place.key(name), _("同じファイルの別のプランと重複しています。"))
        if len(self.faults) > before:
            return None
        plan = self.plans[given["code"]] = Plan(**{**given, "solo_plan": None})
        return PlanEntry(place, plan, list(given), retailer, amended=amended)

    def referred(self, code: Any, by: Plan) -> Plan | None:
        """A plan that the file lacks has a stand-in, until an import looks it up."""
        if not code:
            return None
        code = values.word(code)
        stand_in = Plan(code=code, name=code, **{name: getattr(by, name) for name in SHAPING})
        return self.plans.get(code, stand_in)

    def version(self, own: Table, place: Place, parent: PlanEntry | None) -> None:
        before = len(self.faults)
        table, place = self.with_shared(own, place)
        given = self.fields(TariffVersion, table, place, VERSION_KEYS, optional=["label"])
        draft = self.value(values.flag, table.get("draft", False), place.key("draft"))
        rows, places = self.rows(table, place)
        if parent is None or len(self.faults) > before:
            return
        day = given["effective_date"]
        given.setdefault("label", f"{day.year}年{day.month}月{day.day}日実施")
        given["off_season_plan"] = self.referred(given.get("off_season_plan"), parent.plan)
        version = TariffVersion(plan=parent.plan, **given)
        if "basic_per" not in given and needs_basic_per(version, rows["basic_steps"]):
            cause = _("基本料金が何アンペアあたりかを書いてください。10A あたりなら basic_per = 10 です。")
            self.refuse(place.key("basic_per"), cause)
            return
        for earlier in parent.versions:
            if (earlier.version.effective_date, earlier.version.tax_percent) == (day, version.tax_percent):
                self.refuse(place.key("effective_date"), _("同じ実施日・同じ税率の版が 2 つあります。"))
        entry = VersionEntry(place, version, rows, places, draft)
        self.faults += entry.faults()
        parent.versions.append(entry)

    def with_shared(self, own: Table, place: Place) -> tuple[Table, Place]:
        """The values of the sets that it uses, and then its own."""
        merged: Table = {}
        origins: dict[str, Place] = {}
        for name in self.value(values.words, own.get("uses", []), place.key("uses")) or ():
            if name not in self.shared:
                cause = _("[shared.%(name)s] がありません。") % {"name": name}
                self.refuse(place.key("uses"), f"{cause} {values.suggestion(name, self.shared)}".strip())
                continue
            origin = Place(place.file).key("shared").key(name)
            shared = self.table(self.shared[name], origin)
            if "uses" in shared:
                self.refuse(origin.key("uses"), _("uses は版にだけ書けます。"))
            merged |= shared
            origins |= {key: origin.key(key) for key in shared if key not in own}
        return merged | own, replace(place, elsewhere=origins)

    def rows(self, version: Table, place: Place) -> tuple[dict[str, list[Any]], dict[str, list[Place]]]:
        rows: dict[str, list[Any]] = {name: [] for name in TABLES}
        places: dict[str, list[Place]] = {name: [] for name in TABLES}

        def add(name: str, table: Table, own: Place, further: Collection[str] = ()) -> Any:
            model = model_of(name)
            row = model(**self.fields(model, table, own, further))
            if hasattr(row, "position"):
                row.position = len(rows[name])
            rows[name].append(row)
            places[name].append(own)
            return row

        for name in TABLES:
            for own, table in self.items(version, name, place):
                if model_of(name) is not Band:
                    add(name, table, own)
                    continue
                band = add(name, table, own, BAND_KEYS)
                for block_place, block in self.blocks_of_band(table, own):
                    add("blocks", block, block_place).band = band.code
        return rows, places

    def blocks_of_band(self, band: Table, place: Place) -> Iterable[tuple[Place, Table]]:
        if ("unit_price" in band) == ("blocks" in band):
            self.refuse(place, _("unit_price か blocks の、どちらか一方を書いてください。"))
        if "unit_price" in band:
            return [(place, {"unit_price": band["unit_price"]})]
        return self.items(band, "blocks", place)

    def fields(
        self,
        model: Any,
        table: Table,
        place: Place,
        further: Collection[str] = (),
        optional: Collection[str] = (),
    ) -> Table:
        """The values of the model's fields. `further` keys are left to the caller."""
        fields = fields_of(model)
        self.refuse_unknown(table, place, [*fields, *further])
        found = {}
        for name, field in fields.items():
            if name in table:
                try:
                    found[name] = values.field_value(field, table[name])
                except CellError as error:
                    self.refuse(place.key(name), error)
            elif is_required(field) and name not in optional:
                self.refuse(place.key(name), _("%(label)sは省略できません。") % {"label": field.verbose_name})
        return found

    def items(self, parent: Table, key: str, place: Place) -> Iterator[tuple[Place, Table]]:
        listed, place = parent.get(key, []), place.key(key)
        if not (isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
            self.refuse(place, _("[{ … }, { … }] か、二重の角かっこ [[…]] の見出しで書いてください。"))
        elif len(listed) > MAX_ITEMS:
            self.refuse(place, _("行数が多すぎます（上限 %(limit)s 行）。") % {"limit": MAX_ITEMS})
        else:
            for number, table in enumerate(listed, 1):
                yield place.item(number), table

    def table(self, given: Any, place: Place) -> Table:
        if isinstance(given, dict):
            return given
        self.refuse(place, _("{ … } か、角かっこ […] の見出しで書いてください。"))
        return {}

    def value(self, parse: Callable[[Any], Any], given: Any, place: Place) -> Any:
        try:
            return parse(given)
        except CellError as error:
            self.refuse(place, error)
            return None

    def refuse_unknown(self, table: Table, place: Place, known: Collection[str]) -> None:
        for key in table:
            if key in known:
                continue
            # In TOML a key belongs to the last heading above it, which is easily the wrong one.
            if key in fields_of(TariffVersion) or key in TABLES:
                hint = _("版のキーは [[plans.versions]] の下の、次の見出しより前に書きます。")
            elif key in fields_of(Plan):
                hint = _("プランのキーは [[plans]] の下の、次の見出しより前に書きます。")
            else:
                hint = values.suggestion(key, known)
            self.refuse(place.key(key), " ".join([_("ここでは使えないキーです。"), hint]).strip())

    def refuse(self, place: Place, cause: object) -> None:
        self.faults.append(place.says(cause))
