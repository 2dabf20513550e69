"""The manual's own nginx example, with TLS on a port that is not 443, in front of `kenshin serve`."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.services.certificates import Authority
from tests.services.sites import CLERK, CUSTOMER
from tests.services.visitor import Visitor
from tests.smtp import MailServer
from tools.installation import ROOT, free_port, wait_until

pytestmark = pytest.mark.services

(EXAMPLE,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/operations.md").read_text("utf-8"), re.DOTALL)

# All that it writes stays in its own folder.
AROUND = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    include site.conf;
}
"""
# The usual limit is 20 a minute, and a slow machine could take longer than that.
THREE_RESETS_AN_HOUR = """
from django.conf import settings
settings.ACCOUNT_RATE_LIMITS["reset_password"] = "3/h/ip"
"""


@contextmanager
def nginx(folder, replacements):
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin") or pytest.skip("no nginx")
    text = EXAMPLE
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, str(new))
    assert all(address.startswith("127.0.0.1:") for address in re.findall(r"listen (\S+)", text))
    (folder / "site.conf").write_text(text)
    (folder / "nginx.conf").write_text(AROUND)
    process = subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        wait_until(lambda: (folder / "nginx.pid").exists() or process.poll() is not None, "nginx")
        assert process.poll() is None
        yield
    finally:
        process.terminate()
        process.wait()


def reset_link(visitor, email, relay):
    visitor.submit("/accounts/password/reset/", email=email)
    wait_until(lambda: email in relay.recipients, "the mail")
    (message,) = [each for each in relay.received if each["To"] == email]
    return re.search(r"\S+/password/reset/key/\S+", message.get_content())[0]


def test_the_manuals_example_serves_customers_and_staff_safely(make_site, tmp_path):
    authority, port, plain_port = Authority(tmp_path), free_port(), free_port()
    files, address = authority.issue("localhost"), f"https://localhost:{port}"
    with MailServer() as relay:
        relay.start()
        site = make_site(
            "postgresql", KENSHIN_SITE_URL=address, EMAIL_URL=relay.url, KENSHIN_STAFF_SECOND_FACTOR="false"
        )
        site.add_logins()
        with site.rigged(THREE_RESETS_AN_HOUR):
            _, behind = site.serve()
        ours = {
            "listen 443": f"listen 127.0.0.1:{port}",
            "listen 80": f"listen 127.0.0.1:{plain_port}",
            "/etc/ssl/kenshin/fullchain.pem": files["certificate"],
            "/etc/ssl/kenshin/privkey.pem": files["key"],
            "https://bills.example.com": address,
            "bills.example.com": "localhost",
            "http://127.0.0.1:8000": behind,
        }
        customer, clerk, stranger = (Visitor(address, authority) for _ in range(3))

        with nginx(tmp_path, ours):
            home = customer.sign_in(CUSTOMER)
            assert (home.url, "0000000001" in home.text) == (f"{address}/", True)
            assert home.headers["Strict-Transport-Security"].startswith("max-age=31536000")
            cookies = {cookie.name: cookie.secure for cookie in customer.session.cookies}
            assert (cookies["sessionid"], cookies["csrftoken"]) == (True, True)
            assert stranger.sign_in(CUSTOMER, headers={"Origin": "https://example.com"}).status_code == 403
            assert (
                Visitor(f"http://127.0.0.1:{plain_port}", authority).get("/plans/").url == f"{address}/plans/"
            )
            assert stranger.get("/healthz", headers={"Host": "10.0.0.7"}).status_code == 200
            assert stranger.get("/plans/", headers={"Host": "10.0.0.7"}).status_code == 400

            clerk.sign_in(CLERK)
            padded = b"month,lng,lpg,crude,coal\n" + b"\n" * 4_000_000
            assert clerk.submit("/admin/upload/prices/", {"file": ("a.csv", padded)}).status_code == 200
            assert [path.stat().st_size for path in (site.data / "uploads").iterdir()] == [len(padded)]
            assert stranger.submit("/accounts/login/", {"file": ("a.csv", padded)}).status_code == 413

            assert reset_link(stranger, CUSTOMER, relay).startswith(f"{address}/accounts/")

        with nginx(tmp_path, ours | {"$http_host": "$host"}):  # as the manual of 0.1.0 had it
            link = reset_link(stranger, CLERK, relay)
            assert link.startswith(f"{address}/accounts/")
            assert 'name="password1"' in stranger.get(link.removeprefix(address)).text

        with nginx(tmp_path, ours):
            third, fourth = (
                stranger.submit("/accounts/password/reset/", email=CLERK, headers={"X-Forwarded-For": forged})
                for forged in ("192.0.2.1", "192.0.2.2")
            )
            assert (third.status_code, fourth.status_code) == (200, 429)
