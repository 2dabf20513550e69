"""Other retailers' tariffs, and the manual's recipes, through `check_tariffs`."""

import csv
import io
import re
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from tariffs.files import reader
from tariffs.files.checking import check_examples
from tariffs.files.keys import TABLES, fields_of, model_of
from tariffs.models import Plan, Retailer, TariffVersion
from tests.workings import EXAMPLES
from tools.installation import ROOT

FOLDER = EXAMPLES / "tariffs"
MANUAL = (ROOT / "docs" / "tariffs.md").read_text("utf-8")


def check(*paths):
    out = io.StringIO()
    call_command("check_tariffs", *paths, stdout=out)
    return list(csv.DictReader(io.StringIO(out.getvalue())))


def test_sixteen_tariffs_give_their_forty_two_published_totals():
    rows = check(*FOLDER.glob("*.toml"))
    assert (len(rows), len({row["plan"] for row in rows})) == (42, 16)
    assert [row["total"] for row in rows] == [row["expected"] for row in rows]


@pytest.mark.parametrize(
    ("old", "new", "row", "said"),
    [
        ("total = 11075", "total = 11076", "11076,11075", "total: 計算例は 11,076 円"),
        # (2,001 + 6,740 + 1,328) × 1.1 = 11,075.9
        ("basic_charge = 2000", "basic_charge = 2001", "11075,11076", "total: 計算例は 11,075 円"),
        ("tax = 1007", "tax = 1006", "11075,11075", "tax: 計算例は 1,006 円"),
    ],
)
def test_one_yen_of_difference_fails_and_shows_the_workings(tmp_path, old, new, row, said):
    path = tmp_path / "lp.toml"
    path.write_text((FOLDER / "sugai-lp.toml").read_text("utf-8").replace(old, new), "utf-8")
    out, err = io.StringIO(), io.StringIO()
    with pytest.raises(CommandError) as raised:
        call_command("check_tariffs", path, stdout=out, stderr=err)
    assert raised.value.returncode == 1
    assert out.getvalue() == f"plan,example,expected,total\nsugai-lp,2025-05-01 #1,{row}\n"
    assert f"lp.toml: plans[sugai-lp].versions[1].examples[1].{said}" in err.getvalue()
    assert "6,740" in err.getvalue()  # the first block, 10 × 674


@pytest.mark.parametrize(
    ("plan", "total", "printed"),
    [
        ("kyuden-b", 7513, {"fuel.average": "35200", "fuel.unit": "0.30"}),
        ("kyuden-b", 5725, {"fuel.average": "18300", "fuel.unit": "-2.68"}),
        ("kyuden-b", 6570, {"fuel.average": "33800", "fuel.unit": "0.05"}),
        ("kyuden-b", 7276, {"fuel.unit": "1.86", "island.unit": "0.08"}),
        ("tepco-b", 13928, {"surcharge": "1663", "subsidy": "-1393"}),
        ("tepco-power", 13285, {"surcharge": "1701"}),
        ("tohoku-b", 7162, {"fuel.unit": "-1.50", "surcharge": "442"}),
        ("tohoku-b", 7248, {"fuel.unit": "-1.19", "surcharge": "442"}),
        ("tohoku-b", 7898, {"fuel.unit": "1.91", "surcharge": "210", "charge": "14"}),
        ("tohoku-b", 7915, {"fuel.unit": "1.97", "surcharge": "210", "charge": "14"}),
        ("kansai-a", 6175, {"block": "5707.45", "discount": "-55"}),
        ("tokyo-gas", 4969, {"volume": "3913.80"}),
        ("kanden-gas-rezil", 6100, {"volume": "4009.80"}),
        ("kanden-gas-set", 4963, {"volume": "4143.46", "discount": "-163"}),
        ("tomakomai-ci", 2757, {"raw_material.adjusted_unit": "538.32", "tax.before": "2507", "tax": "250"}),
        ("itanen-lp", 9468, {"block": "7268"}),
        ("sugai-lp", 11075, {"tax": "1007", "charge": "0"}),
    ],
)
def test_the_other_printed_figures_are_in_the_lines(plan, total, printed):
    results = check_examples(reader.read_path(FOLDER / f"{plan}.toml"))
    [lines] = [each.checked.rating.lines for each in results if each.checked.example.total == total]
    for name, figure in printed.items():
        code, _, working = name.partition(".")
        found = [line.workings[working] if working else line.amount for line in lines if line.code == code]
        assert found
        assert sum(found) == Decimal(figure), name


def test_each_recipe_of_the_manual_is_a_file_that_gives_its_own_totals(tmp_path):
    recipes = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    assert len(recipes) == 9
    for recipe in recipes:
        (tmp_path / "recipe.toml").write_text(recipe, "utf-8")
        totals = [row["total"] for row in check(tmp_path / "recipe.toml")]
        assert totals == re.findall(r"^total = (\d+)", recipe, re.MULTILINE) != []


def test_the_manual_has_every_key():
    keys = {*reader.FILE_KEYS, *reader.PLAN_KEYS, *reader.VERSION_KEYS, *reader.BAND_KEYS}
    for model in (Retailer, Plan, TariffVersion, *map(model_of, TABLES)):
        keys.update(fields_of(model))
    assert keys - set(re.findall(r"`(?:\[\[plans\.versions\.)?(\w+)(?:\]\])?`", MANUAL)) == set()
