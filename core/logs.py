"""Log lines as JSON, with nothing personal in them."""

import json
import logging
import re
import traceback
from datetime import UTC, datetime

_ADDRESS = re.compile(r"[\w.+-]+@[\w-]+(\.[\w-]+)+")
# The links in mail that confirm an address or reset a password.
_SECRET_PATH = re.compile(r"(/accounts/(?:confirm-email|password/reset/key)/)\S+")


class JsonFormatter(logging.Formatter):
    """An exception gives its type and where it was raised. Its message may quote a row, and is left out."""

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": _SECRET_PATH.sub(r"\1…", _ADDRESS.sub("…@…", self._message(record))),
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["error"] = type(error).__qualname__
            line["trace"] = [
                f"{f.filename}:{f.lineno} {f.name}" for f in traceback.extract_tb(error.__traceback__)
            ]
        return json.dumps(line, ensure_ascii=False)

    @staticmethod
    def _message(record: logging.LogRecord) -> str:
        # Celery writes the exception into its own message.
        if record.exc_info and record.name.startswith("celery.app.trace"):
            return "a task failed"
        return record.getMessage()
