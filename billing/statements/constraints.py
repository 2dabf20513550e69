from typing import Any

from django.db.models import BaseConstraint


class NoOverlapInForce(BaseConstraint):
    """PostgreSQL's exclusion constraint on bills. On SQLite a guard of the model does the same work.

    The contracts' days are laid end to end on one line, 359 years to each, and a bill is a box on that line.
    That needs no extension, and PostgreSQL indexes boxes much faster than ranges.

    Migrations refer to this class, so a different constraint needs a new one.
    """

    def constraint_sql(self, model: Any, schema_editor: Any) -> Any:
        if schema_editor.connection.vendor != "postgresql":
            return None
        place = "contract_id * 131072 + ({} - DATE '1900-01-01')".format
        low, high = f"point({place('start_date')}, 0)", f"point({place('end_date')} - 0.5::float8, 1)"
        return (
            f"CONSTRAINT {self.name} EXCLUDE USING gist (box({low}, {high}) WITH &&)"
            " WHERE (in_force AND start_date IS NOT NULL)"
        )

    def create_sql(self, model: Any, schema_editor: Any) -> Any:
        sql = self.constraint_sql(model, schema_editor)
        return sql and f"ALTER TABLE {model._meta.db_table} ADD {sql}"

    def remove_sql(self, model: Any, schema_editor: Any) -> Any:
        sql = self.constraint_sql(model, schema_editor)
        return sql and f"ALTER TABLE {model._meta.db_table} DROP CONSTRAINT {self.name}"

    def validate(self, *args: Any, **kwargs: Any) -> None:
        """No form edits a bill, so only the database checks."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NoOverlapInForce) and other.name == self.name
