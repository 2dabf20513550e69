"""Prints, as JSON, what the Kenshin on the Python path offers to those who depend on it.

`tools.release_record` runs it in an empty data folder, against this checkout or an older one, so it imports
nothing from `tools`. It says how to read the result.
"""

import argparse
import contextlib
import csv
import enum
import importlib
import inspect
import io
import json
import os
import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any
from unittest import mock

import django
from django.apps import apps
from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command, get_commands, load_command_class
from django.template import engines
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

Record = dict[str, Any]

PACKAGES = ("billing", "core", "portal", "tariffs")
INTERNAL_COMMANDS = ("background",)  # only `serve` starts it

# Internal names. Nothing else in this file has one, so a move in the code is followed here alone.

CLOCK = "core.clock.today"
FIND_HEADER = "core.tables.reader.find_header"


def columns_sought(command: str, heading: str) -> Sequence[Any]:
    """The columns that a command looks for in a file that has only this heading."""
    from core.tables.header import find_header

    with mock.patch(FIND_HEADER, wraps=find_header) as spy, contextlib.suppress(CommandError):
        run(command, write("heading.csv", heading))
    return spy.call_args.args[1] if spy.called else []


def registered_kinds() -> Record:
    from core import paper
    from core.jobs import work
    from portal.celery import app

    return {
        "jobs": sorted(work._handlers),
        "letters": sorted(paper.kinds),
        "celery_tasks": sorted(name for name in app.tasks if not name.startswith("celery.")),
    }


# Commands


def run(*arguments: str) -> str:
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=io.StringIO())
    return output.getvalue()


def write(name: str, *lines: str) -> str:
    Path(name).write_text("\n".join(lines) + "\n", "utf-8")
    return name


def is_ours(module: str) -> bool:
    return module.partition(".")[0] in PACKAGES


def command_names() -> list[str]:
    return sorted(
        name for name, app in get_commands().items() if is_ours(app) and name not in INTERNAL_COMMANDS
    )


def command(name: str) -> Record:
    parser = load_command_class(get_commands()[name], name).create_parser("kenshin", name)
    of_django = BaseCommand().create_parser("kenshin", name)._option_string_actions
    positional, flags = [], {}
    for action in parser._actions:
        if not action.option_strings:
            positional.append({"name": action.metavar or action.dest, **argument(action)})
        for flag in action.option_strings:
            if flag not in of_django:
                flags[flag] = argument(action)
    return {"in_order": positional, "flags": flags}


def argument(action: argparse.Action) -> Record:
    found: Record = {"required": action.required, "takes_value": action.nargs != 0}
    if isinstance(action, argparse._AppendAction):
        found["repeats"] = True
    if action.choices:
        found["choices"] = sorted(action.choices)
    if action.default:
        found["default"] = str(action.default)
    return found


# Files that are read

_SLOTS = [f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(48)]
# These commands look at the heading before they choose their columns.
_LAYOUTS = {
    "import_intervals": {
        "one value a row": "contract_number,start,kwh",
        "one day a row": ",".join(["contract_number", "date", *_SLOTS]),
    },
    "import_payments": {"table": "contract_number,date,amount"},
}
# The words of docs/commands.md. Each is tried in every column of that name.
_WORDS = {
    "account_type": ("1", "2"),
    "electricity": ("30A", "8kVA", "bulk"),
    "kind": ("removed", "installed", "regular", "first", "final", "only"),
    "paper_notices": ("usage", "yes", "debit", "usage+debit"),
    "payment_method": ("debit", "card", "sms", "slip", "bulk"),
    "result": ("paid", "failed"),
    "size": ("30A", "8kVA", "125kW", "10m3"),
}


def inputs() -> Record:
    found: Record = {}
    for name in command_names():
        if name == "quote" or name.startswith("import_"):
            for layout, heading in _LAYOUTS.get(name, {"table": "anything"}).items():
                if columns := columns_sought(name, heading):
                    found[f"{name}: {layout}"] = {each.name: input_column(each) for each in columns}
    return found


def input_column(column: Any) -> Record:
    found: Record = {"required": column.required}
    if column.aliases:
        found["aliases"] = list(column.aliases)
    if column.or_else:
        found["or_else"] = column.or_else
    for word in _WORDS.get(column.name, ()):
        with contextlib.suppress(ValueError):
            column.parse(word)
            found.setdefault("words", []).append(word)
    return found


# What is written

_FILES = {
    "import_prices": ("month,lng,lpg,crude,coal", "2024-07,90000,90000,80000,20000"),
    "import_contracts": (
        "contract_number,customer_number,name,address,plan,size,start_date,reading_day,"
        "meter_number,meter_digits,opening_reading,payment_method,smart_meter",
        "G1,C1,見本 花子,見本市1,kyuden-gas,,2024-06-10,10,M1,4,100,card,",
        "G2,C2,見本 一郎,見本市2,kyuden-gas,,2024-06-10,10,M2,4,100,debit,",
        "E1,C3,見本 次郎,見本市3,smart-family-solo,30A,2024-06-20,20,M3,5,100,card,yes",
    ),
    "import_readings": ("contract_number,date,value", "G1,2024-07-10,120", "G2,2024-07-10,120"),
    "import_intervals": ("contract_number,start,kwh", "E1,2024-07-01 00:00,0.2"),
    "import_mandates": (
        "contract_number,bank_code,branch_code,account_type,account_number,holder",
        "G2,0001,001,1,0000000,ミホン イチロウ",
    ),
    "import_payments": ("contract_number,date,amount", "G2,2024-07-11,1000"),
}


def outputs() -> Record:
    """Bills a small month, and notes the heading of each table and the names in each `name=value` line."""
    tables, results = {}, {}
    for name, lines in _FILES.items():
        results[name] = run(name, write("rows.csv", *lines))
    results["bill"] = run("bill", "--month", "2024-07")
    quotes = write("rows.csv", "id,plan,from,to,usage", "1,kyuden-gas,2024-06-10,2024-07-10,20")
    tables["quote"] = run("quote", quotes)
    tables["recalculate"] = run("recalculate", "--from", "2024-07", "--to", "2024-07")
    tables["export_statements"] = run("export_statements")
    tables["collect"] = run("collect", "card", "--month", "2024-07")
    tables["export_batch"] = run("export_batch", first_row(tables["collect"])["batch"])
    asked = first_row(tables["export_batch"])
    settled = f"{asked['reference']},2024-07-11,{asked['amount']},paid"
    results["import_settlement"] = run(
        "import_settlement", write("rows.csv", "reference,date,amount,result", settled)
    )
    tables["export_accounts"] = run("export_accounts", "--month", "2024-07")
    tables["export_accounts --journal"] = run("export_accounts", "--month", "2024-07", "--journal")
    tables["export_arrears"] = run("export_arrears")
    results["daily"] = run("daily")
    results["check_books"] = run("check_books")
    tables |= downloads()
    return {
        "columns": {name: {"in_order": next(csv.reader(io.StringIO(text)))} for name, text in tables.items()},
        "results": {name: {"in_order": re.findall(r"(\w+)=", text)} for name, text in results.items()},
    }


def first_row(table: str) -> dict[str, str]:
    return next(csv.DictReader(io.StringIO(table)))


def downloads() -> dict[str, str]:
    """The tables that only the site gives."""
    user = apps.get_model("core", "User").objects.create(
        email="probe@example.com", is_staff=True, is_superuser=True
    )
    for contract in apps.get_model("contracts", "Contract").objects.all():
        apps.get_model("contracts", "Access").objects.create(user=user, contract=contract)
    client = Client(headers={"host": "localhost"})
    client.force_login(user)
    responses = {
        "usage.csv": client.get("/contracts/G1/usage.csv"),
        "daily.csv": client.get("/contracts/E1/daily.csv"),
        "holds": client.post(reverse("admin:export_holds"), {"format": "csv"}),
    }
    for name, response in responses.items():
        if "csv" not in response["Content-Type"]:
            raise RuntimeError(f"{name} answered {response.status_code} with no table")
    return {name: response.getvalue().decode("utf-8-sig") for name, response in responses.items()}


# The site


def routes(resolver: URLResolver, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each route's path and name, with `*` for a parameter. Of the admin, only its address is promised."""
    for entry in resolver.url_patterns:
        path = prefix + re.sub(r"\(\?P<\w+>[^)]*\)|<[\w:]+>", "*", str(entry.pattern)).strip("^$")
        if not isinstance(entry, URLResolver):
            yield f"/{path}", entry.name or ""
        elif entry.app_name == "admin":
            yield f"/{path}", "admin:index"
        else:
            yield from routes(entry, path)


def mail() -> Record:
    """Each kind of mail, by the name that the outbox stores, with the routes that it links to."""
    found = {}
    for folder in engines["django"].template_dirs:
        for template in sorted(Path(folder).glob("mail/*.txt")):
            names = re.findall(r"""{% url ["']([\w:-]+)""", template.read_text("utf-8"))
            found[template.stem] = {"links": sorted(set(names))}
    return found


def api() -> Record:
    answer = Client(headers={"host": "localhost"}).get("/api/schema/", {"format": "json"})
    schema = json.loads(answer.content)
    components = schema["components"]["schemas"]
    return {
        f"{method.upper()} {path}": operation(described, components)
        for path, methods in schema["paths"].items()
        for method, described in methods.items()
    }


def operation(described: Record, components: Record) -> Record:
    found: Record = {"query": {}, "request": {}, "responses": {}}
    for parameter in described.get("parameters", []):
        if parameter["in"] == "query":
            required = parameter.get("required", False)
            found["query"][parameter["name"]] = {
                "required": required,
                **value(parameter["schema"], components, is_request=True),
            }
    for media, body in described.get("requestBody", {}).get("content", {}).items():
        required = described["requestBody"].get("required", False)
        found["request"][media] = {"required": required, **value(body["schema"], components, is_request=True)}
    for status, response in described["responses"].items():
        found["responses"][status] = {
            media: value(body["schema"], components, is_request=False)
            for media, body in response.get("content", {}).items()
        }
    return found


def value(schema: Record, components: Record, *, is_request: bool) -> Record:
    """What a client may send, or may count on receiving."""
    schema = resolved(schema, components)
    found: Record = {"type": schema.get("type", "any")}
    if "format" in schema:
        found["format"] = schema["format"]
    if "enum" in schema:
        found["choices"] = schema["enum"]
    if is_request and schema.get("nullable"):
        found["may_be_null"] = True
    if not is_request and not schema.get("nullable"):
        found["never_null"] = True
    if "items" in schema:
        found["items"] = value(schema["items"], components, is_request=is_request)
    for name, described in schema.get("properties", {}).items():
        field = value(described, components, is_request=is_request)
        if is_request:
            field["required"] = name in schema.get("required", [])
        elif name in schema.get("required", []):
            field["always"] = True
        found.setdefault("fields", {})[name] = field
    return found


def resolved(schema: Record, components: Record) -> Record:
    """The schema with its references followed. The names of components are no part of the promise."""
    if "$ref" in schema:
        return resolved(components[schema["$ref"].rpartition("/")[2]], components)
    merged = dict(schema)
    for part in [*schema.get("allOf", []), *schema.get("oneOf", [])]:
        part = resolved(part, components)
        if "enum" in merged and "enum" in part:  # a choice that may also be blank
            merged["enum"] = merged["enum"] + part["enum"]
        merged = part | merged
    return merged


# Python


def python() -> Record:
    rating = importlib.import_module("tariffs.rating")
    found = {f"tariffs.rating.{name}": python_object(getattr(rating, name)) for name in rating.__all__}
    # In 0.1.0 this was the only name of what `Part` takes.
    found["core.dates.Period"] = python_object(importlib.import_module("core.dates").Period)
    application = importlib.import_module("portal.wsgi").application
    found["portal.wsgi.application"] = {"callable": callable(application)}
    return found


def python_object(thing: Any) -> Record:
    found: Record = {}
    if isinstance(thing, enum.EnumMeta):
        found["members"] = {name: member.value for name, member in vars(thing)["_member_map_"].items()}
    else:
        found["in_order"], found["keywords"] = [], {}
        for name, parameter in inspect.signature(thing).parameters.items():
            described: Record = {"required": parameter.default is parameter.empty}
            if not described["required"]:
                described["default"] = repr(parameter.default)
            if parameter.kind is parameter.KEYWORD_ONLY:
                found["keywords"][name] = described
            else:
                found["in_order"].append({"name": name, **described})
    if inspect.isclass(thing):
        found["attributes"] = sorted(name for name in vars(thing) if not name.startswith("_"))
    return found


# Stored data


def stored_names() -> Record:
    found: Record = {}
    permissions = apps.get_model("auth", "Permission").objects.order_by("codename")
    for app in sorted(apps.get_app_configs(), key=lambda app: app.label):
        tables = sorted(model._meta.db_table for model in app.get_models(include_auto_created=True))
        if is_ours(app.name) and tables:
            own = permissions.filter(content_type__app_label=app.label)
            found[app.label] = {"tables": tables, "permissions": [each.codename for each in own]}
    groups = sorted(apps.get_model("auth", "Group").objects.values_list("name", flat=True))
    return {"apps": found, "groups": groups, **registered_kinds()}


def start_django() -> list[str]:
    """Returns the environment variables that were asked for on the way."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    kind = type(os.environ)
    with mock.patch.object(kind, "__getitem__", autospec=True, side_effect=kind.__getitem__) as spy:
        django.setup()
    asked = {call.args[1] for call in spy.call_args_list}
    return sorted(name for name in asked if name.startswith("KENSHIN_") or name.endswith("_URL"))


def main() -> None:
    variables = start_django()
    settings.STAFF_SECOND_FACTOR = False
    with mock.patch(CLOCK, return_value=date(2024, 7, 11)):
        run("setup")
        record = {
            "commands": {name: command(name) for name in command_names()},
            "inputs": inputs(),
            "outputs": outputs(),
            "settings": variables,
            "routes": {path: {"name": name} for path, name in routes(get_resolver())},
            "mail": mail(),
            "api": api(),
            "python": python(),
            "stored": stored_names(),
        }
    print(json.dumps(record))


if __name__ == "__main__":
    main()
