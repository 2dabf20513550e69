import pytest
from django.test import Client

from core.models import User
from portal import roles, tokens
from portal.models import ApiToken


@pytest.mark.parametrize("is_staff", [False, True])
def test_a_disabled_logins_token_is_refused_even_if_nothing_revoked_it(world, is_staff):
    user = world.staff("clerk", roles.OPERATOR) if is_staff else world.customer()
    program = Client(headers={"Authorization": f"Bearer {tokens.create_token(user=user, name='t')}"})
    assert program.get("/api/v1/contracts/").status_code == 200
    User.objects.update(is_active=False)
    assert ApiToken.objects.get().revoked_at is None
    assert program.get("/api/v1/contracts/").status_code == 401
