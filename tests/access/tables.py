"""Telling which tables a request changed."""

from django.db import connection

# Who is signed in, and when they were last seen.
_OF_SESSIONS = {"django_session", "usersessions_usersession"}


class Tables:
    """The content of every table, as it was when this was made."""

    def __init__(self):
        self._names = sorted(set(connection.introspection.table_names()) - _OF_SESSIONS)
        self._before = self._content()

    def watch(self):
        self._written = _rows_written()

    def changed(self):
        """Since `watch`. Reading them all is slow, so the database is first asked if it wrote anything."""
        if _rows_written() == self._written:
            return set()
        now = self._content()
        return {name for name in self._names if now[name] != self._before[name]}

    def _content(self):
        content = {}
        with connection.cursor() as cursor:
            for name in self._names:
                cursor.execute(f'SELECT * FROM "{name}" ORDER BY 1')
                content[name] = cursor.fetchall()
        return content


def _rows_written():
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT total_changes()")
        else:
            cursor.execute("SELECT sum(n_tup_ins + n_tup_upd + n_tup_del) FROM pg_stat_xact_user_tables")
        return cursor.fetchone()[0]
