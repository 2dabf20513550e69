from django.apps import AppConfig


class DisclosuresConfig(AppConfig):
    name = "tariffs.disclosures"
    verbose_name = "重要事項"
