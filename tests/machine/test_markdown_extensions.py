"""Markdown's extensions and template calls come back from every engine as they were."""

import pytest

from tests.machine.engines import ENGINES

KEPT = [
    "import Tabs from '@theme/Tabs';\n\n## ",
    " {#hours}\n\n:::tip ",
    "$\\alpha_{i}$",
    '{{< icon "a_b" >}}',
    ']({{< ref "a.md" >}})',
    "\n:::\n\n{% if open %}\n!!! note\n    ",
    "[^1]",
    "\n{% endif %}\n\n[^1]: ",
]
SOURCE = "{}Opening hours{}Good advice\nLet {} be {} like [this one{}.{}Come early{} today.{}Nine at best\n".format(
    *KEPT
)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_engine_sees_only_words(site, engine):
    client = site(
        {"body": SOURCE}, engine=engine, machine={"publish": True}, resource={"fields": [{"body": "markdown"}]}
    )
    client.translate()
    served = client.german()["body"]
    assert (client.counts()["translated"], served != SOURCE) == (5, True)
    assert [part for part in KEPT if part not in served] == []
