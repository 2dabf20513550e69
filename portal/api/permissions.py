"""Who may call an operation. Every view names one of these, or one of Django REST framework's."""

from typing import Any

from rest_framework.permissions import BasePermission


class Nobody(BasePermission):
    """The default, so that a view that declares nothing is closed."""

    def has_permission(self, request: Any, view: Any) -> bool:
        return False


def staff_who_may(permission: str) -> type[BasePermission]:
    class StaffPermission(BasePermission):
        def has_permission(self, request: Any, view: Any) -> bool:
            return request.user.is_staff and request.user.has_perm(permission)

    return StaffPermission
