"""Making an attempt as someone, and undoing it."""

import re
from copy import deepcopy
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import resolve

from core.models import AuditEntry
from tests.access.tables import Tables
from tests.pdfs import text_of
from tests.portal.test_admin import form_data

_SIGN_IN = ("/accounts/login/", "/admin/login/")


@dataclass
class Outcome:
    status: int
    is_refusal: bool
    text: str
    changed: set
    is_file: bool
    exporters: list  # whom the audit log names as having taken a file


class Trier:
    def __init__(self, scene):
        self.scene, self.tables = scene, Tables()
        self._signed_out = Client()
        self._last_entry = AuditEntry.objects.latest("pk").pk

    def filled(self, value):
        """With the scene's ids in place of `{names}`."""
        if isinstance(value, dict):
            return {name: self.filled(each) for name, each in value.items()}
        if isinstance(value, str):
            return re.sub(r"\{(.+?)\}", lambda found: str(self.scene.ids[found[1]]), value)
        return value

    def route(self, path):
        return resolve(urlsplit(self.filled(path)).path)

    def data_for(self, attempt):
        data = self.filled(attempt.data)
        if not attempt.filled_from:
            return data
        stored = form_data(self.scene.clients["superuser"].get(self.filled(attempt.filled_from)))
        return {**(_as_new(stored) if attempt.as_new else stored), **data}

    def attempt(self, method, path, data, role, *, by_token=False):
        client, options = self.scene.clients.get(role, self._signed_out), {}
        if by_token:
            client, options["headers"] = (
                self._signed_out,
                {"Authorization": f"Bearer {self.scene.tokens[role]}"},
            )
        if path.startswith("/api/") and method == "POST":
            options["content_type"] = "application/json"
        data = {
            name: SimpleUploadedFile("file.csv", value) if isinstance(value, bytes) else value
            for name, value in data.items()
        }
        cookies = deepcopy(client.cookies)
        with transaction.atomic():
            self.tables.watch()
            response = getattr(client, method.lower())(self.filled(path), data or None, **options)
            outcome = self._outcome(response)
            transaction.set_rollback(True)
        client.cookies = cookies
        cache.clear()
        return outcome

    def _outcome(self, response):
        body, changed = response.getvalue(), self.tables.changed()
        exports = AuditEntry.objects.filter(pk__gt=self._last_entry, action="データの出力")
        return Outcome(
            status=response.status_code,
            is_refusal=response.status_code in (401, 403, 404, 405)
            or response.get("Location", "").startswith(_SIGN_IN),
            text=text_of(body) if body.startswith(b"%PDF") else body.decode(errors="replace"),
            changed=changed,
            is_file=response.get("Content-Disposition", "").startswith("attachment"),
            exporters=[entry.user for entry in exports] if changed else [],
        )


def _as_new(values):
    """A change form's values, without what ties its inline rows to stored ones."""
    ties = ("-id", "-contract", "-customer", "-version")
    new = {
        name: value for name, value in values.items() if not name.endswith(ties) and name != "seen_version"
    }
    return {name: 0 if name.endswith("-INITIAL_FORMS") else value for name, value in new.items()}
