"""`init` writes `byIds` and `changed` only where it has proved them."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
import yaml
from starlette.responses import JSONResponse

from tests.support.programs import drf_server, json_server

START = datetime(2024, 3, 1, 9, 30, 0, 250000, UTC)


def rows(count=40, member="updated_at", zone=UTC, step=timedelta(minutes=7)):
    """The times are not in the order of the ids."""
    times = ((START + step * (n * 17 % count)).astimezone(zone) for n in range(count))
    return [{"id": n, "name": f"Region number {n}", member: time.isoformat()} for n, time in enumerate(times, 1)]


def among(values):
    return lambda row: str(row["id"]) in values


def listed(values):
    return among(values[-1].split(","))


def last_only(values):
    return among(values[-1:])


def since(member="updated_at", read=datetime.fromisoformat):
    return lambda values: lambda row: read(row[member] or "1970-01-01T00:00Z") > read(values[-1])


def api(records, filters, unknown="ignored", total=True, envelope=None):
    """Each filter makes a test for a record from its parameter's values."""

    def answer(request):
        query = request.query_params
        found = records
        for name in set(query) - {"page", "limit"}:
            if name in filters:
                found = list(filter(filters[name](query.getlist(name)), found))
            elif unknown == "refused":
                return JSONResponse({"error": f"unknown parameter {name}"}, 400)
            elif unknown == "matches nothing":
                found = []
        size = min(int(query.get("limit", 10)), 200)
        page = found[(int(query.get("page", 1)) - 1) * size :][:size]
        if envelope:
            return JSONResponse(envelope(page, len(found)))
        return JSONResponse({"rows": page, "total": len(found)} if total else {"rows": page})

    return answer


def keys_in(holder):
    return {key: holder[key] for key in ("byIds", "changed") if key in holder}


@pytest.fixture
def seen():
    return []


@pytest.fixture
def init(stage, cli, seen):
    """Gives the keys in the mapped shape, or on the resource if the shape is named, and the remarks."""

    def run(route, declared=()):
        operation = {"get": {"parameters": [{"name": name, "in": "query"} for name in declared]}}
        document = {"openapi": "3.1.0", "paths": {"/regions": operation, "/regions/{id}": {"get": {}}}}
        url = stage.serve(stage.recorded({"/regions": route, "/openapi.json": document}, seen))
        result = cli("init", url + ("/openapi.json" if declared else "/regions"))
        resource = yaml.safe_load(result.stdout)["resources"]["regions"]
        if isinstance(resource["shape"], str):
            return keys_in(resource), result.stderr
        assert not keys_in(resource)
        return keys_in(resource["shape"]), result.stderr

    return run


@pytest.mark.parametrize(
    ("zone", "changed"),
    [
        (UTC, {"changed": "updatedAt_gte={time}"}),
        (timezone(timedelta(hours=2)), {}),
        (timezone(timedelta(hours=-5)), {}),
    ],
)
def test_json_server_compares_times_as_text_which_holds_only_in_utc(cli, tmp_path, zone, changed):
    with json_server(tmp_path, {"regions": rows(120, "updatedAt", zone)}) as url:
        resource = yaml.safe_load(cli("init", f"{url}/regions").stdout)["resources"]["regions"]
    assert (resource["shape"], keys_in(resource)) == ("json-server", {"byIds": "id={id}", **changed})


def test_django_rest_framework_with_and_without_the_filters(cli, tmp_path):
    with drf_server(tmp_path, [row | {"country": "DE"} for row in rows(1100, "updated")]) as url:
        result = cli("init", *(f"{url}/api/{name}/" for name in ("dated", "offset", "cursor")))
    assert {name: keys_in(x) for name, x in yaml.safe_load(result.stdout)["resources"].items()} == {
        "dated": {"byIds": "id__in={ids}", "changed": "updated__gt={time}"},
        "offset": {},
        "cursor": {},
    }
    assert [line for line in result.stderr.splitlines() if "The index" in line] == [
        "offset: the list is long, and no way to ask for records by id or for changed records was proved; add the API's "
        "own to the resource, as in `byIds: 'id__in={ids}'` and `changed: 'updated__gt={time}'`. "
        'See docs/lists.md, "The index"'
    ]


@pytest.mark.parametrize("unknown", ["ignored", "refused", "matches nothing"])
def test_whatever_an_api_does_with_unknown_parameters(init, unknown):
    keys, _ = init(api(rows(), {"id": among, "updated_at__gt": since()}, unknown))
    assert keys == {"byIds": "id={id}", "changed": "updated_at__gt={time}"}
    keys, remarks = init(api(rows(), {}, unknown))
    assert (keys, "The index" in remarks) == ({}, False)


def test_hydra(init):
    def envelope(page, total):
        return {"hydra:member": page, "hydra:totalItems": total}

    filters = {"id[]": among, "updatedAt[after]": since("updatedAt")}
    keys, _ = init(api(rows(member="updatedAt"), filters, envelope=envelope))
    assert keys == {"byIds": "id[]={id}", "changed": "updatedAt[after]={time}"}


def test_declared_parameters_come_first_and_those_about_other_things_are_not_taken(init):
    filters = {"author_id": listed, "only_ids": listed, "ids": listed, "created_from": since(), "edited_from": since()}
    keys, _ = init(api(rows(), filters), declared=list(filters))
    assert keys == {"byIds": "only_ids={ids}", "changed": "edited_from={time}"}


def between(values):
    ends = values[-1].split(",")
    return lambda row: ends[0].isdigit() and int(ends[0]) <= row["id"] <= int(ends[-1])


@pytest.mark.parametrize("matches", [last_only, between, lambda values: among(["1", "2"])])
def test_a_parameter_that_gives_other_records_than_the_two_is_not_taken(init, matches):
    assert init(api(rows(), {"id": matches}))[0] == {}


@pytest.mark.parametrize("member", ["modified", "lastModified", "date_updated"])
def test_names_of_a_modification_time(init, member):
    assert init(api(rows(member=member), {f"{member}_gt": since(member)}))[0] == {"changed": f"{member}_gt={{time}}"}


@pytest.mark.parametrize("member", ["created_at", "publishedAt", "date", "price_updated_at"])
def test_other_times_are_not_taken(init, member):
    filters = {f"{member}_gt": since(member), "updated_since": since(member)}
    assert init(api(rows(member=member), filters))[0] == {}


def without_zone(text):
    return datetime.fromisoformat(text).replace(tzinfo=None)


@pytest.mark.parametrize(
    ("records", "matches"),
    [
        ([x | {"updated_at": x["updated_at"][:19]} for x in rows()], since(read=without_zone)),
        (rows(zone=timezone(timedelta(hours=1)), step=timedelta(days=3)), since(read=without_zone)),
        (rows(zone=timezone(timedelta(hours=-1)), step=timedelta(days=3)), since(read=without_zone)),
        (rows(step=timedelta(days=3)), since(read=lambda text: text[:10])),
        ([x | {"created_at": "2024-03-01T09:30:00Z"} for x in rows()], since("created_at")),
        ([*rows(), {"id": 99, "name": "Never edited", "updated_at": None}], since()),
    ],
    ids=["no zone", "drops an eastern zone", "drops a western zone", "whole days", "by creation", "empty at first"],
)
def test_a_filter_that_could_miss_a_change_is_not_taken(init, records, matches):
    assert init(api(records, {"updated_since": matches}))[0] == {}


def test_records_that_all_have_one_time(init):
    assert init(api(rows(step=timedelta()), {"updated_since": since()}))[0] == {"changed": "updated_since={time}"}


def test_a_long_list_is_told_only_what_it_lacks(init):
    keys, remarks = init(api(rows(1001), {"ids": listed}))
    assert keys == {"byIds": "ids={ids}"}
    assert "for changed records was proved; add the API's own to the shape, as in `changed: " in remarks


def test_a_list_without_a_total_is_not_tried(init, seen):
    assert init(api(rows(), {"ids": listed, "updated_since": since()}, total=False))[0] == {}
    assert not [request for request in seen if "ids=" in request.query or "updated" in request.query]


def test_the_trials_are_few_and_only_read(init, seen):
    init(api(rows(), {}))
    assert {request.method for request in seen} == {"GET"}
    assert len([request for request in seen if request.query.startswith("limit=10&page=1&")]) in range(1, 21)


def test_many_records_changed_within_one_second_do_not_hide_the_filter(init):
    records = [
        {"id": n, "name": f"Region number {n}", "updated_at": (START + timedelta(seconds=n / 40)).isoformat()}
        for n in range(1, 41)
    ]
    keys, _ = init(api(records, {"updated_at__gt": since()}))
    assert keys == {"changed": "updated_at__gt={time}"}
