"""Serving the site with Gunicorn."""

import os
import socket
import subprocess
import sys
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.utils.translation import gettext as _
from gunicorn.app.base import BaseApplication

from core import chores
from core.errors import RefusalError


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        return get_wsgi_application()


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = _(
            "%(host)s のポート %(port)s を使えません（%(error)s）。--port で別の番号を指定してください。"
        )
        raise RefusalError(cause % {"host": host, "port": port, "error": error}) from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(listener: socket.socket, *, workers: int) -> None:
    """Serve until stopped. Without Redis, a child process does the background work meanwhile."""
    if not os.environ.get("KENSHIN_SITE_URL"):
        settings.SITE_URL = os.environ["KENSHIN_SITE_URL"] = address(listener)
    if not settings.REDIS_URL:
        chores.note_heartbeat()  # or the first pages would say that the child, still loading, is silent
        # It ends by itself when this process does.
        home = str(settings.ASSETS_DIR if (settings.ASSETS_DIR / "manage.py").exists() else "")
        path = os.pathsep.join(filter(None, [home, os.environ.get("PYTHONPATH")]))
        command = [sys.executable, "-P", "-m", "portal", "background", f"--parent={os.getpid()}"]
        subprocess.Popen(command, env={**os.environ, "PYTHONPATH": path})
    connections.close_all()
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": 4,
        "preload_app": True,
        "loglevel": "warning",
        "graceful_timeout": 10,
        "control_socket_disable": True,
    }
    _Server(options).run()
