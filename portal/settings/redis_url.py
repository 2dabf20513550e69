"""Reading REDIS_URL."""

from urllib.parse import parse_qsl, urlencode

from django.core.exceptions import ImproperlyConfigured


def with_tls_checks(url: str) -> str:
    """The URL, made to check a `rediss://` server's certificate and name unless its own options say not to.

    The libraries' defaults differ from each other, and from one version to the next.
    """
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    if address.lower().startswith("rediss:"):
        # Celery's manual spells it CERT_REQUIRED, which redis-py refuses.
        required = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
        options["ssl_cert_reqs"] = required
        options.setdefault("ssl_check_hostname", "false" if required == "none" else "true")
    if not options:
        return address
    url = f"{address}?{urlencode(options)}"
    _require_known_options(url)
    return url


def _require_known_options(url: str) -> None:
    from redis import ConnectionPool, RedisError  # slow, so only for a URL that has options

    try:
        ConnectionPool.from_url(url).make_connection()  # it does not connect yet
    except (TypeError, ValueError, RedisError) as error:
        raise ImproperlyConfigured(f"REDIS_URL has an option that cannot be used: {error}") from None
