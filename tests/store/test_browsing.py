"""A large catalog can be searched as soon as it is read, before PostgreSQL has statistics on it."""

from contextlib import closing

import pytest
import sqlalchemy as sa

from gateway.model.users import TOOLS
from gateway.store import schema
from gateway.store.catalog import browsing
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.progress import ORIGINALS, Counts, Has
from gateway.store.database import Database

RECORDS = 3000
PARTITION = Partition("default", TOOLS, "things")
SEARCHES = {
    "search": lambda connection: browsing.matching(
        connection, browsing.Filter(PARTITION, "de", Has.TRANSLATED, "chair"), 50
    ),
    "suggestions": lambda connection: browsing.sharing_words(connection, PARTITION, "de", "a chair", ["chair"], 50),
}


def repeated_indexes(plan):
    own = [plan["Index Name"]] if plan["Actual Loops"] > 1 and "Index Name" in plan else []
    return own + [name for inner in plan.get("Plans", ()) for name in repeated_indexes(inner)]


@pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)
def test_no_query_goes_through_the_shelf_again_for_each_record(postgres, search):
    common = PARTITION._asdict() | Counts(translated=1)._asdict() | {"kinds": int(Has.TRANSLATED)}
    rows = [
        common | {"record": str(n), "position": n, "language": code, "words": words * 40}
        for code, words in ((ORIGINALS, "a chair "), ("de", "ein stuhl "))
        for n in range(RECORDS)
    ]
    with closing(Database(postgres.new_database())) as database:
        database.migrate()
        with database.reader.connect() as connection:
            connection.exec_driver_sql("ALTER TABLE lg_progress SET (autovacuum_enabled = false)")
            connection.execute(schema.progress.insert(), rows)
            sent, repeated = [], []
            sa.event.listen(connection, "before_cursor_execute", lambda *event: sent.append(event[2:4]))
            assert len(search(connection)) >= 50
            for statement, values in list(sent):
                explain = f"EXPLAIN (ANALYZE, FORMAT JSON) {statement}"
                plan = connection.exec_driver_sql(explain, values).scalar()[0]["Plan"]
                repeated += repeated_indexes(plan)
    assert set(repeated) == {"lg_progress_pkey"}
