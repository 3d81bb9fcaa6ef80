"""The upload's switches go by their values."""

import pytest

from tests.support.articles import Articles


@pytest.mark.parametrize(
    ("query", "status", "served"),
    [
        ({"overwrite": "0"}, 200, "Tee"),
        ({"overwrite": "False"}, 200, "Tee"),
        ({"overwrite": "maybe"}, 400, "Tee"),
        ({"overwrite": "", "dryRun": "true"}, 200, "Tee"),
        ({"overwrite": "1", "dryRun": "0"}, 200, "Te"),
    ],
)
def test_overwrite_and_dry_run(proxy, cli, query, status, served):
    site = Articles(proxy, cli)
    site.send("de.csv", "id,title\n1,Te\n")
    site.store(1, {"title": "Tee"})
    assert (site.upload("de.csv", **query).status_code, site.translated()) == (status, {"1/title": served})
