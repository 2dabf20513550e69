"""The table of clauses names only what exists, and leaves no clause unanswered."""

import ast
import tomllib
from functools import cache
from pathlib import Path

import pytest

TESTS = Path(__file__).parent.parent
CLAUSES = tomllib.loads((TESTS / "terms" / "clauses.toml").read_text("utf-8"))
TOPICS = tomllib.loads((TESTS / "disclosures" / "topics.toml").read_text("utf-8"))

# Each document's disclosure in topics.toml, and its last numbered clause.
DOCUMENTS = {
    "gas-electricity-matters": ("gas-electricity", 20),
    "gas-m-matters": ("gas-m", 17),
    "gas-m-terms": ("gas-m", 5),
    "subsidy-2024": ("subsidy-2024", 5),
    "tosu": ("summer-air-conditioning", 9),
}


@cache
def names_in(file):
    """A module's tests, or the titles of a file's worked examples."""
    path = TESTS / file
    if not path.is_file():
        return set()
    if path.suffix == ".toml":
        return {example["title"] for example in tomllib.loads(path.read_text("utf-8"))["example"]}
    functions = [
        node for node in ast.parse(path.read_text("utf-8")).body if isinstance(node, ast.FunctionDef)
    ]
    return {each.name for each in functions if each.name.startswith("test_")}


def faults_of(entry, disclosure):
    faults = [f"unknown key {key}" for key in entry if key not in ("shown_by", "text", "left_out")]
    if not any(entry.values()):
        faults.append("neither shown nor left out")
    for reference in entry.get("shown_by", ()):
        file, _, name = reference.partition("::")
        if name not in names_in(file):
            faults.append(f"no such test: {reference}")
    faults += [
        f"no such topic: {topic}" for topic in entry.get("text", ()) if topic not in TOPICS[disclosure]
    ]
    return faults


@pytest.mark.parametrize("document", CLAUSES)
def test_every_clause_names_what_shows_it_or_why_it_is_left_out(document):
    disclosure, _last = DOCUMENTS[document]
    faults = {clause: faults_of(entry, disclosure) for clause, entry in CLAUSES[document].items()}
    assert {clause: found for clause, found in faults.items() if found} == {}


@pytest.mark.parametrize("document", DOCUMENTS)
def test_no_numbered_clause_is_missing(document):
    _disclosure, last = DOCUMENTS[document]
    numbers = {clause.split()[0].partition("(")[0].partition(".")[0] for clause in CLAUSES[document]}
    assert [number for number in range(1, last + 1) if str(number) not in numbers] == []


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ({}, "neither"),
        ({"shown_by": [], "left_out": ""}, "neither"),
        ({"shown_by": ["terms/test_clauses.py::test_nothing"]}, "no such test"),
        ({"shown_by": ["terms/test_nothing.py::test_no_numbered_clause_is_missing"]}, "no such test"),
        ({"shown_by": ["examples/quotes/gas.toml::Nothing"]}, "no such test"),
        ({"text": ["nothing"]}, "no such topic"),
        ({"tests": ["anything"]}, "unknown key"),
    ],
)
def test_a_wrong_entry_is_caught(entry, fault):
    (found,) = faults_of(entry, "gas-m")
    assert fault in found
