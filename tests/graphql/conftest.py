import pytest

from tests.support.graphql_api import translated_blog


@pytest.fixture
def site(proxy):
    return translated_blog(proxy)


@pytest.fixture
def either(front):
    """Through both entrances."""
    return translated_blog(front)
