"""Set-ups of PostgreSQL other than its defaults."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from gateway.store.postgresql import address_of
from tests.support.ports import free_port
from tests.support.shop import EDITOR, Shop, stored_things, titles

ONE = "/_gateway/translations/things/1/de"


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_saves_take_turns_whatever_the_default_isolation(proxy, postgres, level):
    url = postgres.new_database()
    with psycopg.connect(url) as database:
        database.execute(f"ALTER DATABASE {database.info.dbname} SET default_transaction_isolation = '{level}'")
    shop = Shop()
    clients = [proxy(shop, store=url, **stored_things()) for _ in range(2)]

    def save(number):
        return clients[number % 2].put(ONE, json={"title": f"Stuhl {number}"}, headers=EDITOR).status_code

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(save, range(40))) == [200] * 40


def test_of_several_hosts_the_one_that_is_up_is_used(proxy, postgres, cli):
    url = postgres.new_database().replace("@", f"@127.0.0.1:{free_port()},")
    client = proxy(Shop(), store=url, **stored_things())
    client.put(ONE, json={"title": "Stuhl"}, headers=EDITOR).raise_for_status()
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table"]
    client.save()
    assert "1 versions" in cli("dump", "-o", "-").stderr


@pytest.mark.parametrize(
    ("url", "host", "port", "wanted"),
    [
        ("postgresql://a:5432,b:5433/db", "a,b", "5432,5433", "read-write"),
        ("postgres://u:p,w@a,b:5433/db?target_session_attrs=any", "a,b", ",5433", "any"),
        ("postgresql://[::1]:5432,[fe::2],c/db", "::1,fe::2,c", "5432,,", "read-write"),
        ("postgresql://a,b/db", "a,b", None, "read-write"),
        ("postgresql://u:p,w@a:5432/db", None, None, None),
    ],
)
def test_several_hosts_are_read_as_libpq_reads_them(url, host, port, wanted):
    address = address_of(url)
    found = {**address.url.query, **address.parameters}
    assert [found.get(name) for name in ("host", "port", "target_session_attrs")] == [host, port, wanted]
    assert address.url.database == "db"
    assert "p,w" not in address.name
