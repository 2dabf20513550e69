"""The admin of the audit log and jobs."""

from django.contrib import admin
from django.template.loader import render_to_string

from core.admin.base import ReadOnlyAdmin, column
from core.models import AuditEntry, Job


@admin.register(AuditEntry)
class AuditAdmin(ReadOnlyAdmin):
    list_display = ("recorded_at", "actor", "action", "subject", "reason")
    fields = ("recorded_at", "actor", "action", "subject", "reason", "what_changed")
    search_fields = ("actor", "subject")
    search_help_text = "操作者か対象の、先頭の文字で探します。"
    what_changed = column(
        "変更内容", lambda row: render_to_string("admin/kenshin/_changes.html", {"entry": row})
    )


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ("title", "state", "actor", "started_at", "finished_at")
    list_filter = ("state",)
    own_page = "job"
