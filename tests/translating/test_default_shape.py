"""A plain API whose resource names no shape."""

from tests.support.articles import Articles


def test_export_names_the_default_shape_and_the_remedy(proxy, cli):
    Articles(proxy, cli, shape=None)
    said = cli("export", "--locale", "de", "-o", "de.csv", status=1).stderr
    assert "no field 'uid'" in said and "the dialect's, hydra" in said and "`shape: plain`" in said
