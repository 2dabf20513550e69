from django.apps import AppConfig


class LifecycleConfig(AppConfig):
    name = "billing.lifecycle"
    label = "operations"  # its tables, permissions and audit entries are stored under this name
    verbose_name = "運用"
