"""Someone who uses a real server over HTTP, with cookies and forms but no browser."""

import re

import requests

from tests.world import PASSWORD


class Visitor:
    def __init__(self, address, authority=None, headers=None):
        self.address, self.session = address, requests.Session()
        self.session.headers.update({"Origin": address, **(headers or {})})
        self.session.trust_env = False  # or a proxy named in the environment would be used
        self.session.verify = str(authority.file) if authority else True

    def get(self, path, **options):
        return self.session.get(self.address + path, timeout=120, **options)

    def submit(self, path, files=None, headers=None, **fields):
        """Open the page, and send its form."""
        hidden = re.findall(r'name="(csrfmiddlewaretoken|once)" value="([^"]*)"', self.get(path).text)
        return self.session.post(
            self.address + path,
            dict(hidden) | fields,
            files=files,
            headers=headers,
            timeout=120,
        )

    def sign_in(self, email, password=PASSWORD, **options):
        return self.submit("/accounts/login/", login=email, password=password, **options)

    @property
    def is_signed_in(self):
        return self.get("/settings/", allow_redirects=False).status_code == 200
