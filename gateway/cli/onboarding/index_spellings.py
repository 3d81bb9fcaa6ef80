"""The usual ways to ask a list for records by id, and for those that have changed."""

from collections.abc import Sequence

from gateway.cli.onboarding.prose import words_in

_BY_IDS = {
    "drf": ("NAME__in={ids}", "NAME={id}", "ids={ids}", "NAME={ids}"),
    "jsonapi": ("filter[NAME.in]={ids}", "filter[NAME]={ids}", "filter[NAME][in]={ids}", "filter[NAME]={id}"),
    "json-server": ("NAME={id}",),
    "hydra": ("NAME[]={id}",),
}
_OTHER_BY_IDS = (
    "ids={ids}",
    "NAME__in={ids}",
    "NAME={ids}",
    "NAME={id}",
    "ids={id}",
    "NAME[]={id}",
    "ids[]={id}",
    "NAME_in={ids}",
    "filter[NAME]={ids}",
)
_CHANGED = {
    "drf": ("NAME__gte", "NAME__gt", "NAME_after", "STEM_after", "STEM_since"),
    "jsonapi": ("filter[NAME.gte]", "filter[NAME.gt]", "filter[NAME][gte]", "filter[NAME][gt]", "filter[STEM_since]"),
    "json-server": ("NAME_gte",),
    "hydra": ("NAME[after]", "NAME[strictly_after]", "NAME[gte]", "NAME[gt]"),
}
_OTHER_CHANGED = (
    "STEM_since",
    "STEM_after",
    "STEMSince",
    "STEMAfter",
    "NAME__gte",
    "NAME__gt",
    "NAME_gte",
    "NAME_gt",
    "NAME[gte]",
    "NAME_min",
)
_MODIFICATION = frozenset("updated update modified modification changed edited lastmod mtime tstamp".split())
_TIME = frozenset("at on date time datetime timestamp last utc gmt".split())
_UPPER_BOUND = frozenset("before until to max lt lte end".split())
_SELECTION = frozenset("id ids pk in filter filters where by list any only include".split())
_MOST_DECLARED = 4


def by_ids_spellings(kind: str, id_field: str, declared: Sequence[str]) -> list[str]:
    """Values for `byIds`, the declared parameters first. `kind` is the name of the shape, if it has one."""
    name = id_field if id_field.isidentifier() else "id"
    own_words = _SELECTION | {*words_in(name), *words_in(f"{name}s")}
    # A parameter such as author_id is about other records, even where the numbers agree.
    params = [param for param in declared if own_words.issuperset(words_in(param))][:_MOST_DECLARED]
    spellings = [f"{param}={value}" for param in params for value in ("{ids}", "{id}")]
    spellings += [spelling.replace("NAME", name) for spelling in _BY_IDS.get(kind, _OTHER_BY_IDS)]
    return list(dict.fromkeys(spellings))


def changed_spellings(kind: str, member: str, declared: Sequence[str]) -> list[str]:
    """Values for `changed` that may go by this member, the declared parameters first.

    Each names a modification. A bare `since` may go by creation, which looks the same until a record is edited.
    """
    stem = next(word for word in words_in(member) if word in _MODIFICATION)
    params = [param for param in declared if _may_ask_for_changes(param)][:_MOST_DECLARED]
    params += [param.replace("STEM", stem).replace("NAME", member) for param in _CHANGED.get(kind, _OTHER_CHANGED)]
    return [f"{param}={{time}}" for param in dict.fromkeys(params)]


def names_modification_time(member: str) -> bool:
    words = set(words_in(member)) - _TIME
    return bool(words) and words <= _MODIFICATION


def _may_ask_for_changes(param: str) -> bool:
    words = set(words_in(param))
    return bool(words & _MODIFICATION) and not words & _UPPER_BOUND
