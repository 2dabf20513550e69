"""Every operation that the URL configuration serves."""

from django.urls import ResolverMatch, URLResolver

# Allauth's pages act on whoever is signing in, and tests/portal/ tries them as a whole.
DECLARED_AS_A_GROUP = "allauth.urls"


def routes(resolver, namespaces=()):
    """Each route's full name, with its pattern."""
    for each in resolver.url_patterns:
        if not isinstance(each, URLResolver):
            yield ResolverMatch(each.callback, (), {}, each.name, namespaces=namespaces).view_name, each
        elif getattr(each.urlconf_name, "__name__", "") != DECLARED_AS_A_GROUP:
            yield from routes(each, (*namespaces, each.namespace))


def operations(resolver):
    """Each route's name with each method that needs an expectation of its own."""
    for name, route in routes(resolver):
        for method in _methods(name, route.callback):
            yield name, method


def _methods(name, view):
    if actions := getattr(view, "actions", None):  # of the API
        return [method.upper() for method in actions if method != "head"]
    if access := getattr(view, "access", None):  # a staff page
        only_reads = access.to_post is None and not callable(access.to_open) and not access.needed_to_post({})
        return ["GET"] if only_reads else ["GET", "POST"]
    if hasattr(view, "model_admin") and name.endswith(("_add", "_change", "_delete")):
        return ["GET", "POST"]
    return ["GET"]
