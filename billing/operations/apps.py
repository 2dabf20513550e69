from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "billing.operations"
    verbose_name = "運用"

    def ready(self) -> None:
        from billing.operations import daily, impact, uploads
        from billing.operations.life import deliveries
        from core import chores, paper
        from core.jobs import work

        work.register(impact.KIND, impact.impact_chunk)
        work.register(daily.KIND, daily.daily_chunk)
        work.register(daily.FIRST_DOCUMENTS, daily.first_documents_chunk)
        work.register(uploads.KIND, uploads.import_chunk)
        chores.often += [deliveries.confirm_mail, daily.start_when_due, uploads.remove_old]
        paper.register(
            deliveries.LETTER,
            "重要事項・契約のお知らせ",
            deliveries.letters,
            batch_size=50,
            printed=deliveries.mark_delivered,
        )
