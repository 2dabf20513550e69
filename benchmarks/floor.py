"""The floor: a bare COPY of ready-made statements, which no bill run can beat."""

import json
import time

import psycopg

_A_TRANSACTION = 1000
_LINES = json.dumps(
    [
        {"code": code, "quantity": "23", "unit_price": "232.10", "amount": "5338.30"}
        for code in ("basic", "volume", "adjustment", "subsidy", "rounding", "discount", "tax")
    ]
)


def floor_seconds(database_url: str, count: int) -> float:
    rows = [(f"{n:010}-20240510-1", n, "2024-05-01", 6471, 588, _LINES) for n in range(1, count + 1)]
    with psycopg.connect(database_url, autocommit=True) as connection:
        connection.execute("CREATE TABLE contract (id bigint PRIMARY KEY)")
        connection.execute("INSERT INTO contract SELECT generate_series(1, %s::int)", [count])
        connection.execute(
            "CREATE TABLE statement (number text UNIQUE, contract_id bigint REFERENCES contract,"
            " month date, total bigint, tax bigint, lines jsonb)"
        )
        connection.execute("VACUUM ANALYZE")
        connection.execute("CHECKPOINT")
        began = time.perf_counter()
        for first in range(0, count, _A_TRANSACTION):
            with connection.transaction(), connection.cursor().copy("COPY statement FROM STDIN") as copy:
                for row in rows[first : first + _A_TRANSACTION]:
                    copy.write_row(row)
        return time.perf_counter() - began
