import functools
import shutil
from contextlib import ExitStack

import pytest

from tests.services.sites import Site, postgresql_server, require
from tools.installation import RedisServer, scratch_database


def _new_site(stack, folder, database, copy_of=None, **variables):
    if database == "postgresql":
        original = copy_of.database_url if copy_of else ""
        variables["DATABASE_URL"] = stack.enter_context(scratch_database(postgresql_server(), original))
    if copy_of:
        shutil.copytree(copy_of.data, folder / "data")
    return stack.enter_context(Site(folder, **variables))


@pytest.fixture(scope="session")
def _template(tmp_path_factory):
    """Setting up and importing take seconds, so each is done once and its result copied."""
    with ExitStack() as stack:

        @functools.cache
        def template(database, stage):
            folder = tmp_path_factory.mktemp(f"{database}-{stage}")
            if stage == "set_up":
                site = _new_site(stack, folder, database)
                site.run("setup")
            else:
                site = _new_site(stack, folder, database, template(database, "set_up"))
                site.load_portfolio()
            return site

        yield template


@pytest.fixture
def make_site(_template, tmp_path_factory):
    """Makes an installation that is "blank", "set_up", or "loaded" with a portfolio ready to bill."""
    with ExitStack() as stack:

        def make(database, stage="loaded", **variables):
            template = None if stage == "blank" else _template(database, stage)
            return _new_site(stack, tmp_path_factory.mktemp("site"), database, template, **variables)

        yield make


@pytest.fixture
def redis_server():
    postgresql_server()
    require("redis-server")
    with RedisServer() as server:
        yield server


@pytest.fixture
def site(redis_server, make_site):
    """The portfolio on PostgreSQL and Redis, with no worker yet."""
    return make_site("postgresql", REDIS_URL=redis_server.url)
