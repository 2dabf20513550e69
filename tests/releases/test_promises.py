"""Whatever a release offered, this version offers. A record is never edited to make a test pass."""

import copy
import json
import shutil

import pytest

from core import dates
from tariffs import rating
from tools.installation import ROOT
from tools.release_probe import PACKAGES
from tools.release_record import FOLDER, broken_promises, offered_by

RECORDS = {
    path.name.removesuffix(".offer.json"): json.loads(path.read_text("utf-8"))
    for path in sorted(FOLDER.glob("*.offer.json"))
}
FIRST = RECORDS["0.1.0"]
STATEMENT_COLUMNS = "outputs > columns > export_statements > in_order"
RUN_REQUEST = "api > POST /api/v1/runs/ > request > application/json > fields"
RUN_RESPONSE = "api > GET /api/v1/runs/{id}/ > responses > 200 > application/json > fields"


@pytest.fixture(scope="module")
def offered():
    return offered_by(ROOT)


@pytest.mark.parametrize("version", RECORDS)
def test_this_version_offers_all_that_a_release_did(offered, version):
    broken = list(broken_promises(RECORDS[version], offered))
    assert not broken, "\n".join(broken)


def test_the_period_that_a_part_takes_comes_with_the_rating():
    assert "Period" in rating.__all__
    assert rating.Period is dates.Period


def test_a_setting_and_a_route_taken_out_of_the_code_are_noticed(tmp_path):
    for folder in (*PACKAGES, "templates", "static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for source in (tmp_path / "portal").rglob("*.py"):
        text = source.read_text("utf-8")
        text = text.replace('"KENSHIN_MAIL_FROM"', '"KENSHIN_SENDER"').replace('"healthz"', '"alive"')
        source.write_text(text, "utf-8")

    assert list(broken_promises(FIRST, offered_by(tmp_path))) == [
        "settings > KENSHIN_MAIL_FROM: is gone",
        "routes > /healthz: is gone",
    ]


def faults_after(path, change):
    """What the comparison says of the first record, once `change` has been done at that place in it."""
    later = place = copy.deepcopy(FIRST)
    for key in path.split(" > "):
        place = place[key]
    change(place)
    return list(broken_promises(FIRST, later))


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("commands", "bill"),
        ("commands > bill > flags", "--dry-run"),
        ("inputs > import_readings: table", "meter_number"),
        ("mail", "statement"),
        (RUN_RESPONSE, "state"),
        ("python > tariffs.rating.Kind > members", "FINAL"),
    ],
)
def test_a_rename_breaks_the_promise(path, name):
    def rename(place):
        place["another"] = place.pop(name)

    assert faults_after(path, rename) == [f"{path} > {name}: is gone"]


@pytest.mark.parametrize(
    "path", ["commands > bill > flags > --month", "inputs > import_readings: table > date"]
)
def test_what_was_required_may_become_optional(path):
    assert faults_after(path, lambda place: place.update(required=False)) == []


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("inputs > import_readings: table > date > aliases", "検針日"),
        ("inputs > import_contracts: table > payment_method > words", "slip"),
        ("stored > jobs", "bill"),
        ("stored > apps > operations > permissions", "view_delivery"),
    ],
)
def test_a_removal_breaks_the_promise(path, name):
    assert faults_after(path, lambda place: place.remove(name)) == [f"{path} > {name}: is gone"]


@pytest.mark.parametrize("path", ["commands > bill > flags", "inputs > import_readings: table", RUN_REQUEST])
def test_an_addition_must_be_optional(path):
    assert faults_after(path, lambda place: place.update(more={"required": False})) == []
    assert faults_after(path, lambda place: place.update(more={"required": True})) == [
        f"{path} > more: is new and required"
    ]


def test_what_was_optional_stays_optional():
    path = "commands > export_statements > flags > --month"
    assert faults_after(path, lambda place: place.update(required=True)) == [f"{path}: is now required"]


def test_an_export_may_gain_columns_only_at_its_end():
    assert faults_after(STATEMENT_COLUMNS, lambda columns: columns.append("more")) == []
    assert faults_after(STATEMENT_COLUMNS, lambda columns: columns.insert(10, "more")) == [
        f"{STATEMENT_COLUMNS} > 11: was 'due_date' and is 'more'"
    ]


def test_a_function_may_gain_only_parameters_with_defaults():
    path = "python > tariffs.rating.rate > in_order"
    assert faults_after(path, lambda place: place.append({"name": "more", "required": False})) == []
    assert faults_after(path, lambda place: place.append({"name": "more", "required": True})) == [
        f"{path} > 4: is new and required"
    ]


def test_a_field_of_the_api_keeps_its_type():
    path = f"{RUN_RESPONSE} > id"
    assert faults_after(path, lambda field: field.update(type="string")) == [
        f"{path} > type: was 'integer' and is 'string'"
    ]


def test_only_a_quantity_may_gain_fractions():
    fields = "api > GET /api/v1/statements/{number}/ > responses > 200 > application/json > fields"
    assert faults_after(f"{fields} > usage", lambda field: field.update(type="number")) == []
    assert faults_after(f"{fields} > usage", lambda field: field.update(type="string")) != []
    assert faults_after(f"{fields} > total", lambda field: field.update(type="number")) != []
