"""The admin of outgoing mail."""

from django.contrib import admin

from core.admin.base import ReadOnlyAdmin
from core.models import OutboxMessage


@admin.register(OutboxMessage)
class OutboxAdmin(ReadOnlyAdmin):
    list_display = ("key", "recipient", "state", "attempts", "queued_at", "sent_at")
    list_filter = ("state",)
    search_fields = ("key",)
    exclude = ("context",)
