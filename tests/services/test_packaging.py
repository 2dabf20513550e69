"""What `pip install` makes of the last commit. Changes that are not committed play no part."""

import gettext
import re
import subprocess
import sys
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from tests.services.sites import Site, require
from tests.workflows.test_bill_run import assert_portfolio
from tests.world import EXAMPLES
from tools.installation import ROOT

pytestmark = pytest.mark.packaging


@pytest.fixture(scope="session")
def venv(tmp_path_factory):
    require("git")
    folder = tmp_path_factory.mktemp("venv")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = ["install", "--quiet", "--no-compile", "--constraint", ROOT / "requirements.txt"]
    subprocess.run([folder / "bin/pip", *install, f"git+{ROOT.as_uri()}"], cwd=folder, check=True)
    return folder


@pytest.fixture
def installed(venv, tmp_path):
    # Compiling only the modules that are used is much quicker than having pip compile them all.
    with Site(tmp_path, program=[str(venv / "bin/kenshin")], PYTHONDONTWRITEBYTECODE="") as site:
        yield site


class Visitor:
    def __init__(self, address):
        self.address, self._opener = address, build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def get(self, path, **form):
        """The body of the page, after any redirects. An error status raises."""
        with self._opener.open(self.address + path, urlencode(form).encode() or None, 120) as response:
            return response.read()

    def text(self, path, **form):
        return self.get(path, **form).decode()

    def sign_in(self, email, password):
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.text("/accounts/login/"))[1]
        return self.text("/accounts/login/", login=email, password=password, csrfmiddlewaretoken=token)


def test_the_installed_program_bills_the_example_portfolio_and_serves_the_site(installed, venv):
    installed.run("setup")
    for what in ("prices", "contracts", "readings"):
        installed.run(f"import_{what}", EXAMPLES / "portfolio" / f"{what}.csv")
    installed.run("bill", "--month", "2024-08", "--keep-due-dates")
    assert_portfolio(installed.statements())
    installed.run("check_books")

    visitor = Visitor(installed.serve()[1])
    assert "/plans/kyuden-gas/" in visitor.text("/plans/")
    assert 'name="password"' in visitor.text("/accounts/login/")
    assert "{" in visitor.text("/static/kenshin/site.css")
    assert "{" in visitor.text("/static/admin/css/base.css")

    (assets,) = venv.glob("lib/*/site-packages/portal/assets")
    assert gettext.translation("django", assets / "locale", ["en"]).info()["language"] == "en"


def test_the_installed_demo_lets_a_family_read_its_bill_and_leaves_the_real_data_alone(installed):
    def real_data():
        with installed.connect() as connection:
            return list(connection.iterdump())

    installed.run("setup")
    before = real_data()
    process, address = installed.serve("demo")
    printed = installed.log(process)
    assert {"family@example.com", "admin@example.com"} <= set(printed.split())

    visitor = Visitor(address)
    home = visitor.sign_in("family@example.com", re.search(r"demo-[0-9a-f]{8}", printed)[0])
    statement = re.search(r'href="(/statements/[^/"]+/)"', home)[1]
    assert "見本 花子" in visitor.text(statement)
    assert visitor.get(f"{statement}pdf/").startswith(b"%PDF")

    with Site(
        installed.folder, program=installed.program, KENSHIN_DATA_DIR=str(installed.data / "demo")
    ) as demo:
        assert re.fullmatch(r"statements=[1-9]\d+ differences=0\n", demo.run("check_books").stdout)
    assert real_data() == before
    assert (installed.count("core_user"), installed.count("tariffs_importprice")) == (0, 0)
