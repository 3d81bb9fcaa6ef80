"""The tables as this release knows them. A change here needs a new file under migrations/versions."""

from sqlalchemy import BigInteger, Boolean, Column, Double, Index, Integer, MetaData, Table, Text, text

HEAD = "0003"
VERSION_TABLE = "lg_schema_version"

metadata = MetaData()

IS_NO_DEFAULT = text("language = '@no-default'")

# A row for each version of a record, since a read then fetches no more rows than it has records.
#
# `texts` is all that serving needs: {key: [value, original, notes]}, in the record's reading order. An original that
# is not known is left out, and so are the notes where there are none. texts/entry.py says what they hold.
# `details` is {key: [author, time, change, engine, audience]}, where `engine` is null unless a machine made the text.
# Format 0002 wrote no audience.
# `change` is the last one that touched the row.
#
# The record comes first in the key. Behind the site it would let PostgreSQL, until its statistics catch up with an
# import, read all of a site's rows for each look-up. SQLite keeps its rowid: without one, long rows lie in the index's
# own pages, and a look-up takes three times as long.
versions = Table(
    "lg_versions",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language", "mode")),
    Column("change", BigInteger, nullable=False),
    Column("texts", Text, nullable=False),
    Column("details", Text, nullable=False),
    Index("lg_no_default", "site", "resource", sqlite_where=IS_NO_DEFAULT, postgresql_where=IS_NO_DEFAULT),
)

# What a published version makes of the originals that the tools last read, so that serving need not parse them:
# {key: [value, original]} for each place. `made_with` stands for the settings. A write to the version removes the row.
prepared = Table(
    "lg_prepared",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language")),
    Column("made_with", Text, nullable=False),
    Column("texts", Text, nullable=False),
)

# The values that a change has taken out of a version, in the same form.
history = Table(
    "lg_former",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language", "mode", "reason")),
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    Column("texts", Text, nullable=False),
    Column("details", Text, nullable=False),
    Column("removed_at", Double, nullable=False),
    Index("lg_former_by_change", "change"),
)

# Who changed how many texts, and by which way. `records` is {resource: {language: [id]}}. It is never pruned.
# The changes of one `translate` run share a random `run`, and the history shows them as one. Others have none.
# `file` is the name of an imported file, and `undoes` the change that an undo has taken back.
journal = Table(
    "lg_journal",
    metadata,
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    Column("site", Text, primary_key=True),
    Column("author", Text, nullable=False),
    Column("way", Text, nullable=False),
    Column("made_at", Double, nullable=False),
    Column("texts", Integer, nullable=False),
    Column("records", Text, nullable=False),
    Column("run", Text, nullable=False, server_default=""),
    Column("file", Text, nullable=False, server_default=""),
    Column("undoes", BigInteger, nullable=False, server_default="0"),
    Index("lg_journal_by_run", "run", "change"),
)

# Its one row counts the changes. Every write updates it first, so writers take turns, and the change log has no gaps.
# `identity` is random, and new with each change. So a copy that was restored and written to never passes for the store
# that a process knew, whatever number it has reached.
counter = Table(
    "lg_counter",
    metadata,
    Column("change", BigInteger, nullable=False),
    Column("identity", Text, nullable=False, server_default=""),
)

# Its one row is explained in store/alarm.py.
alarms = Table("lg_alarms", metadata, Column("raised", BigInteger, nullable=False))

# The latest changes, for other processes: the cache tags to forget, and the [site, resource, language, record] of each
# version that was written. `records` is null where they are too many. `follows` is the identity before the change.
changes = Table(
    "lg_changes",
    metadata,
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    Column("origin", Text, nullable=False),
    Column("tags", Text, nullable=False),
    Column("records", Text),
    Column("follows", Text),
)

tokens = Table(
    "lg_tokens",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("value", Text, nullable=False),
    Column("expires_at", Double, nullable=False),
)

# Which record has or had a published slug. `slug` is `value` folded by `slug_key`. Only the fields in `lg_slug_fields`
# have their rows here, and every write keeps those true. Both can be made again from the versions and the history.
slugs = Table(
    "lg_slugs",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language", "field", "slug")),
    Column("value", Text, nullable=False),
    Column("is_current", Boolean, nullable=False),
    Index("lg_slugs_by_slug", "slug", "site", "resource"),
)

slug_fields = Table(
    "lg_slug_fields", metadata, *(Column(name, Text, primary_key=True) for name in ("site", "resource", "field"))
)

# The records that a visitor can read, of resources with `url` or `slugFrom`. addresses/pages.py explains the columns.
# `key` is that of the path. `seen_at` is when the read began that has written the row. It can be made again.
pages = Table(
    "lg_pages",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("site", "resource", "record")),
    *(Column(name, Text) for name in ("path", "slug")),
    Column("slug_source", Text, nullable=False),
    *(Column(name, Double, nullable=False) for name in ("modified", "seen_at")),
    Column("key", Text),
)

# Every original path and slug that a visitor has been seen to get a record by. Nothing else knows the former ones.
# `key` and `slug_key` are empty where the record had none. With the `key` "-", a row instead notes a translated slug
# that the record had when visitors lost it. Addresses below its own still lead on by that.
addresses = Table(
    "lg_addresses",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "key", "slug_key")),
    *(Column(name, Text, nullable=False) for name in ("path", "slug")),
    Index("lg_addresses_by_key", "key", "site"),
    Index("lg_addresses_by_slug", "slug_key", "site"),
)

# When a resource was last read for `lg_pages`, under which settings, and in how many calls.
page_reads = Table(
    "lg_page_reads",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("site", "resource")),
    Column("settings", Text, nullable=False),
    Column("read_at", Double, nullable=False),
    Column("calls", Integer, nullable=False),
)

# What webhooks are still to be told. `ids` is JSON, and `hook` a digest of the receiver's URL.
# store/events.py explains the rest.
events = Table(
    "lg_events",
    metadata,
    Column("id", Text, primary_key=True),
    *(Column(name, Text, nullable=False) for name in ("site", "hook", "type", "language", "resource", "ids")),
    *(Column(name, Double, nullable=False) for name in ("made_at", "due")),
    Column("failures", Integer, nullable=False),
)

# The work that waits. `record` is empty for a whole resource. `stamp` differs each time that a job is asked for.
jobs = Table(
    "lg_jobs",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("site", "resource", "record")),
    Column("due", Double, nullable=False),
    Column("failures", Integer, nullable=False),
    Column("stamp", Text, nullable=False),
    Column("expires_at", Double, nullable=False),
)

# Who does a site's jobs, or what `purpose` names: a language to fill, or work on an index.
leases = Table(
    "lg_leases",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("site", "purpose")),
    Column("holder", Text, nullable=False),
    Column("expires_at", Double, nullable=False),
)

# What `auto` has sent to the engine. `day` counts from 1970, in UTC.
spending = Table(
    "lg_spending",
    metadata,
    Column("site", Text, primary_key=True),
    Column("day", Integer, primary_key=True, autoincrement=False),
    Column("characters", BigInteger, nullable=False),
)

# The catalog: originals as the tools last read them. `audience` is empty for `toolHeaders`, else a digest of a user's
# `upstreamHeaders`. All of these tables can be made again from the upstream.
# store/catalog/partitions.py explains this one.
_PARTITION = ("site", "audience", "resource")

catalog_reads = Table(
    "lg_catalog_reads",
    metadata,
    *(Column(name, Text, primary_key=True) for name in _PARTITION),
    Column("read_at", Double, nullable=False),
    *(Column(name, Text, nullable=False) for name in ("read_with", "counted_with")),
    *(Column(name, BigInteger, nullable=False) for name in ("done", "total")),
    Column("reported_at", Double, nullable=False),
    Column("failure", Text, nullable=False),
    Column("work_told", Text, nullable=False, server_default="{}"),
)

# `elsewhere` is what the sources other than the store had: {language: {source: {key: [value, original]}}}.
# `withheld` lists the keys of the blanks of which the upstream says that they hide a text.
catalog = Table(
    "lg_catalog",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", *_PARTITION)),
    Column("position", BigInteger, nullable=False),
    Column("read_at", Double, nullable=False),
    *(Column(name, Text, nullable=False) for name in ("title", "originals", "elsewhere")),
    Column("withheld", Text, nullable=False, server_default="[]"),
    Index("lg_catalog_in_order", *_PARTITION, "position"),
)

# The records whose counts are out of date. A write to either the catalog or the translations adds them, in its own
# transaction, so no way of writing can leave a view wrong without the view's knowing it.
uncounted = Table(
    "lg_uncounted",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", *_PARTITION)),
    *(Column(name, BigInteger, nullable=False) for name in ("turn", "stamp")),
    Index("lg_uncounted_in_turn", *_PARTITION, "turn"),
)

# `kinds` has a bit for each count that is not 0. A filter then needs only the index, and its total only `lg_totals`.
# `all_words` counts the words of the originals, and `open_words` those of the missing and stale texts among them.
_COUNTS = ("translated", "stale", "missing", "draft", "machine")
_WORD_COUNTS = ("all_words", "open_words")

progress = Table(
    "lg_progress",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", *_PARTITION, "language")),
    Column("position", BigInteger, nullable=False),
    *(Column(name, Integer, nullable=False) for name in ("kinds", *_COUNTS)),
    Column("words", Text, nullable=False),
    *(Column(name, BigInteger, nullable=False, server_default="0") for name in _WORD_COUNTS),
    Index("lg_progress_in_order", "language", *_PARTITION, "position", "record", "kinds"),
)

totals = Table(
    "lg_totals",
    metadata,
    *(Column(name, Text, primary_key=True) for name in (*_PARTITION, "language")),
    Column("kinds", Integer, primary_key=True, autoincrement=False),
    *(Column(name, BigInteger, nullable=False) for name in ("records", *_COUNTS)),
    *(Column(name, BigInteger, nullable=False, server_default="0") for name in _WORD_COUNTS),
)

# The index: what a visitor is shown of a long list. All of these tables can be made again from the upstream.
# store/index/lists.py explains this one.
index_lists = Table(
    "lg_index_lists",
    metadata,
    Column("list", Integer, primary_key=True, autoincrement=False),
    *(Column(name, Text, nullable=False) for name in ("site", "resource", "settings", "refusal")),
    *(Column(name, BigInteger, nullable=False) for name in ("stamp", "total", "paging", "page_size")),
    *(Column(name, Double, nullable=False) for name in ("read_at", "due_at", "checked_at", "changed_since")),
)

# `number` stands for the record in `lg_index_cells`. `position` rises in the upstream's default order, and is null
# until that place is known. `digest` is of the record as the upstream sent it at `read_at`.
index_records = Table(
    "lg_index_records",
    metadata,
    Column("record", Text, primary_key=True),
    Column("list", Integer, primary_key=True, autoincrement=False),
    Column("number", Integer, nullable=False),
    Column("position", BigInteger),
    Column("digest", Text, nullable=False),
    Column("read_at", Double, nullable=False),
    Index("lg_index_in_order", "list", "position", "number"),
    Index("lg_index_by_number", "number", "list"),
)

# `slot` stands for a list, a language and one of the columns in lists/columns.py.
index_cells = Table(
    "lg_index_cells",
    metadata,
    Column("slot", BigInteger, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("text", Text, nullable=False),
)

# The records whose cells are older than their translations in a language. A write adds them in its own transaction.
index_pending = Table(
    "lg_index_pending",
    metadata,
    Column("list", Integer, primary_key=True, autoincrement=False),
    *(Column(name, Text, primary_key=True) for name in ("language", "record")),
    Column("stamp", BigInteger, nullable=False),
)
