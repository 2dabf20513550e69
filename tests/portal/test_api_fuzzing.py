import schemathesis
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from hypothesis import given, settings
from rest_framework.throttling import SimpleRateThrottle
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from portal import tokens
from portal.wsgi import application


def test_no_generated_request_makes_the_api_fail_or_stray_from_its_schema(world, monkeypatch, request):
    for signal in (request_started, request_finished):  # they would close the test's own transaction
        signal.disconnect(close_old_connections)
        request.addfinalizer(lambda signal=signal: signal.connect(close_old_connections))
    for scope in ("anon", "user"):
        monkeypatch.setitem(SimpleRateThrottle.THROTTLE_RATES, scope, None)
    world.portfolio()
    world.bill("2024-06")
    staff = world.staff("root")
    world.customer("a@example.com", "0000000006").access_set.update(user=staff)
    headers = {"Authorization": f"Bearer {tokens.create_token(user=staff, name='fuzzing')}"}
    schema = schemathesis.openapi.from_wsgi("/api/schema/?format=json", application)
    known = {"/api/v1/contracts/": "0000000006", "/api/v1/statements/": "0000000006-20240623-1"}
    valid = {"/api/v1/runs/": {"month": "2024-07"}}  # chance seldom hits on a run that can start
    statuses = set()

    def call(case):
        checks = [not_a_server_error, response_schema_conformance]
        statuses.add(case.call_and_validate(headers=headers, checks=checks).status_code)

    for operation in (found.ok() for found in schema.get_all_operations()):
        modes = [schemathesis.GenerationMode.POSITIVE]
        modes += [schemathesis.GenerationMode.NEGATIVE] * bool(operation.body)
        for mode in modes:
            settings(max_examples=60 if operation.body else 15)(
                given(operation.as_strategy(generation_mode=mode))(call)
            )()
        for prefix, number in known.items():
            if operation.path.startswith(prefix + "{number}"):
                call(operation.Case(path_parameters={"number": number}))
        if operation.body and operation.path in valid:
            call(operation.Case(body=valid[operation.path], media_type="application/json"))
    assert statuses >= {200, 202, 400, 404}
