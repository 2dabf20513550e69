from django.db import models

from core.db.fields import CodeField


class ColumnMapping(models.Model):
    """What staff have said that each heading of one kind of file means."""

    kind = CodeField(max_length=100)  # the importer's
    signature = CodeField(max_length=64)  # of the set of headings
    choices = models.JSONField()  # [heading, column name] pairs. An empty name ignores the heading
    changed_at = models.DateTimeField("更新日時", auto_now=True)

    class Meta:
        verbose_name = verbose_name_plural = "列の対応"
        default_permissions = ()  # whoever may upload a kind of file keeps its mappings
        constraints = [models.UniqueConstraint(fields=["kind", "signature"], name="one_mapping_a_layout")]

    def __str__(self) -> str:
        return "、".join(heading for heading, _name in self.choices)
