from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "billing.operations"
    verbose_name = "運用"
