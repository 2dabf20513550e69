from django.db import models

from core.db.fields import CodeField


class PrintBatch(models.Model):
    """Letters of one kind that staff took from the queue to print and post."""

    kind = models.CharField("種類", max_length=30)
    printed_date = models.DateField("印刷日")
    count = models.PositiveIntegerField("通数")
    actor = models.CharField("担当者", max_length=300)

    class Meta:
        verbose_name = verbose_name_plural = "書面の印刷"
        default_permissions = ("view", "add")

    def __str__(self) -> str:
        return f"印刷 No.{self.pk}"


class Letter(models.Model):
    """Something to send on paper. It is drawn only when it is printed."""

    kind = models.CharField(max_length=30)
    subject = CodeField(max_length=100)  # tells the kind's drawing function what to draw
    batch = models.ForeignKey(PrintBatch, models.PROTECT, null=True, related_name="letters")
    set_aside_for = CodeField(max_length=30, blank=True)  # the number of a contract that lacks an address
    post_anyway = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["kind", "id"], condition=models.Q(batch=None), name="letter_waiting"),
            models.Index(fields=["subject"], name="letter_subject"),
            models.Index(
                fields=["set_aside_for"], condition=~models.Q(set_aside_for=""), name="letter_set_aside"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"
