"""Every route, tried by every role against the tables in `expectations/`."""

import html
import re
from collections import defaultdict
from datetime import date
from functools import cache

import pytest
from django.db import transaction
from django.urls import get_resolver, include, path
from rest_framework.views import APIView

from billing.console.jobs import CONTROLLED_BY
from billing.insights import impact
from billing.workflows import uploads
from core import clock, commands
from portal import wiring
from portal.views import health
from tests.access.attempts import APPROVER, BILLING_READERS, EVERYONE, FORMER, NEIGHBOUR, OWNER, SIGNED_IN
from tests.access.expectations import ATTEMPTS
from tests.access.routes import operations, routes
from tests.access.scene import ACCOUNT_NUMBER, SECRETS, Scene
from tests.access.trying import Trier
from tests.world import World

pytestmark = pytest.mark.django_db

AUDIT_LOG = "core_auditentry"


@pytest.fixture(scope="module")
def trier(django_db_setup, django_db_blocker, tmp_path_factory):
    world = World(tmp_path_factory.mktemp("scene"), date(2024, 7, 11))
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patch, transaction.atomic():
        patch.setattr(clock, "today", lambda: world.today)
        patch.setattr(commands, "is_migrated", lambda: True)
        patch.setattr(impact, "AT_ONCE", 0)  # so that it takes a job
        yield Trier(Scene(world))
        transaction.set_rollback(True)


@pytest.mark.parametrize("attempt", ATTEMPTS, ids=str)
def test_those_who_may_succeed_and_the_rest_are_refused_with_nothing_changed(trier, attempt):
    data = trier.data_for(attempt)
    # To the admin, all customers are alike.
    roles = EVERYONE - NEIGHBOUR - FORMER if attempt.path.startswith("/admin/") else EVERYONE
    ways = [(role, False) for role in sorted(roles)]
    if attempt.path.startswith("/api/"):
        ways += [(role, True) for role in sorted(SIGNED_IN)]
    faults = []
    for role, by_token in ways:
        outcome = trier.attempt(attempt.method, attempt.path, data, role, by_token=by_token)
        judge = _faults_of_success if role in attempt.allowed else _faults_of_refusal
        found = [*judge(trier, attempt, role, outcome), *_leaks(attempt, role, outcome)]
        faults += [f"{role}{' by token' if by_token else ''}: {fault}" for fault in found]
    assert not faults, "\n".join(faults)


def _faults_of_refusal(trier, attempt, role, outcome):
    says_why = attempt.refused_with and attempt.refused_with in outcome.text
    if not (outcome.is_refusal or says_why):
        yield f"was let in, with status {outcome.status}"
    if outcome.changed:
        yield f"changed {outcome.changed}"


def _faults_of_success(trier, attempt, role, outcome):
    if outcome.is_refusal or (outcome.status >= 400 and outcome.status != attempt.error_status):
        yield f"was refused, with status {outcome.status}"
    elif attempt.changes and attempt.changes not in outcome.changed:
        errors = re.findall(r'class="(?:errorlist|note error)[^>]*>(.+?)</(?:ul|p)>', outcome.text)
        yield f"changed {outcome.changed or 'nothing'}, and not {attempt.changes}: {errors}"
    elif not attempt.changes and outcome.changed - ({AUDIT_LOG} if attempt.is_export else set()):
        yield f"should only read, but changed {outcome.changed}"
    if attempt.path.startswith("/admin/"):
        exporters = [trier.scene.users[role]] if attempt.is_export else []
        if (outcome.is_file, outcome.exporters) != (attempt.is_export, exporters):
            yield f"got {'a' if outcome.is_file else 'no'} file, and the audit log names {outcome.exporters}"
        yield from _dead_ends(trier, attempt, role, outcome.text)


def _leaks(attempt, role, outcome):
    text = re.sub(r'value="\w{64}"', "", outcome.text)  # a CSRF token could spell anything
    may_know = BILLING_READERS | APPROVER if attempt.path.startswith("/admin/") else OWNER
    seen = [secret for secret in SECRETS if secret in text]
    if seen and role not in may_know:
        yield f"learnt {seen}"
    if attempt.shows_owner and role in OWNER and not seen:
        yield "did not find their own data, so the search for it proves nothing"
    if (ACCOUNT_NUMBER in text) != (attempt.holds_account_numbers and role in attempt.allowed):
        yield "a whole account number is where it should not be, or is missing"


def _dead_ends(trier, attempt, role, page):
    """The links and buttons that the tables say would refuse this person."""
    offered = {("GET", html.unescape(url)) for url in re.findall(r'href="(/admin/[^"]*)"', page)}
    for tag, content in re.findall(r'(<form[^>]* method="post"[^>]*>)(.*?)</form>', page, re.DOTALL):
        action = re.search(r'action="(/[^"]*)"', tag)
        target = action[1] if action else attempt.path
        if target.startswith("/admin/") and re.search(r'<button|type="submit"', content):
            offered.add(("POST", target))
    for method, url in sorted(offered):
        if role not in _admitted(trier)[method, _page(trier, url)]:
            yield f"is offered {method} {url}"


@cache
def _admitted(trier):
    found = defaultdict(set)
    for attempt in ATTEMPTS:
        found[attempt.method, _page(trier, attempt.path)] |= attempt.allowed
    return found


@cache
def _page(trier, url):
    route = trier.route(url)
    return route.view_name, route.kwargs.get("what"), route.kwargs.get("app_label")


def _undeclared(trier, resolver):
    declared = {(trier.route(attempt.path).view_name, attempt.method) for attempt in ATTEMPTS}
    return sorted(set(operations(resolver)) - declared)


def test_every_operation_has_an_expectation(trier):
    assert _undeclared(trier, get_resolver()) == []


def test_a_new_route_is_missed_until_it_has_one(trier):
    added = path("new/", health.healthz, name="new")
    assert _undeclared(trier, path("", include([added, *get_resolver().url_patterns]))) == [("new", "GET")]


def test_a_page_that_only_reads_takes_no_post_even_from_a_superuser(trier):
    taking_post = {name for name, method in operations(get_resolver()) if method == "POST"}
    pages = {name for name, route in routes(get_resolver()) if hasattr(route.callback, "access")}
    reading = [each.path for each in ATTEMPTS if trier.route(each.path).view_name in pages - taking_post]
    assert "/admin/balance/E7391/" in reading
    assert {trier.attempt("POST", each, {}, "superuser").status for each in reading} == {405}


def test_a_post_to_any_page_of_the_owners_shows_and_changes_nothing_for_others(trier):
    """Customer pages do not say which methods they take, so each gets a POST, expected or not."""
    owners = {each.path for each in ATTEMPTS if each.allowed == OWNER and each.method == "GET"}
    assert "/contracts/E7391/usage/" in owners
    for each in sorted(owners):
        for role in sorted(EVERYONE - OWNER):
            outcome = trier.attempt("POST", each, {}, role)
            assert (each, role, outcome.is_refusal, outcome.changed) == (each, role, True, set())


def test_every_api_view_says_who_may_call_it():
    views = {route.callback.cls for _name, route in routes(get_resolver()) if hasattr(route.callback, "cls")}
    assert views
    assert [view for view in views if view.permission_classes is APIView.permission_classes] == []


def test_every_kind_of_job_says_who_controls_it():
    assert {*CONTROLLED_BY, uploads.KIND} == set(wiring.JOBS)
