from collections.abc import Sequence
from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import post_migrate, pre_migrate
from django.urls import register_converter
from django.urls.converters import StringConverter

from core.db import guards
from core.db.fields import CODE_PATTERN


class CodeConverter(StringConverter):
    regex = CODE_PATTERN


class CoreConfig(AppConfig):
    name = "core"
    verbose_name = "システム"

    def ready(self) -> None:
        register_converter(CodeConverter, "code")
        pre_migrate.connect(_lift_guards, sender=self)
        post_migrate.connect(_install_guards, sender=self)


def _lift_guards(using: str, plan: Sequence[object] = (), **_: Any) -> None:
    # SQLite cannot rebuild a table that another table's trigger mentions.
    if plan and connections[using].vendor == "sqlite":
        guards.remove(connections[using])


def _install_guards(using: str, **_: Any) -> None:
    guards.install(connections[using])
