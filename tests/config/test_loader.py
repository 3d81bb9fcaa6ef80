from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway import ConfigError, create_app
from gateway.server.loading import load

GOOD = """\
upstream: http://127.0.0.1:9000
languages:
  - {locale: en_US, title: Öl, flag: us}
  - {locale: no, fallbacks: 0}
resources:
  things:
    item: /api/things/{id}
    fields: [title]
    translations:
      type: rows
      url: /api/texts?of={ids}&l={code}
"""


def loaded(text, encoding="utf-8", **environ):
    Path("sites.yaml").write_bytes(text.encode(encoding))
    return load("sites.yaml", environ=environ)


def mistakes(text, encoding="utf-8"):
    with pytest.raises(ConfigError) as caught:
        loaded(text, encoding)
    return str(caught.value).splitlines()


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("upstream:", "upstraem:", 1, ["'upstraem'", "did you mean 'upstream'"]),
        ("http://127.0.0.1:9000", "localhost:9000", 1, ["'localhost:9000'", "full URL"]),
        ("http://127.0.0.1:9000", "http://me:secret@host", 1, ["//***@host", "headers"]),
        ("http://127.0.0.1:9000", "'%env(API)%'", 1, ["API is not set"]),
        ("http://127.0.0.1:9000", "%env(API)%", 1, ["in quotes"]),
        ("fallbacks: 0", "fallbacks: '7,0'", 4, ["'7'", "0 or en-US"]),
        ("fallbacks: 0", "fallbackType: loose", 4, ["'loose'", "'strict', 'fallback' or 'free'"]),
        ("fallbacks: 0", "languageId: 0", 4, ["the id 0"]),
        ("locale: no", "locale: Norwegian", 4, ["'Norwegian'", "de_DE"]),
        ("locale: no", "title: x", 4, ["locale", "required"]),
        ("/api/things/{id}", "/things/{id}", 7, ["outside apiPrefix"]),
        ("/api/things/{id}", "/api/things/{uid}", 7, ["{id}"]),
        ("[title]", "[title, 'a[b']", 8, ["'a[b'", "blocks[id].text"]),
        ("[title]", "[blocks[id].text]", 8, ["in quotes"]),
        ("[title]", "[title]\n    fields: [x]", 9, ["duplicate key 'fields'", "line 8"]),
        ("[title]", "[title]\n    embeds: {a: thing}", 9, ["did you mean 'things'"]),
        ("[title]", "[title]\n    shape: hidra", 9, ["did you mean 'hydra'"]),
        ("    fields", "\tfields", 8, ["tabs"]),
        ("type: rows", "type: row", 10, ["did you mean 'rows'"]),
        ("{code}", "{lang}", 11, ["{languageId}"]),
        ("{code}", "{code}\n      parnet: of", 12, ["did you mean 'parent'"]),
        ("resources:", "cache: {ttl: soon}\nresources:", 5, ["cache.ttl", "'soon'", "number"]),
        ("resources:", "cache: {tll: 5}\nresources:", 5, ["cache.tll", "ttl"]),
        ("resources:", "dialect: drupal\nresources:", 5, ["'drupal'", "typo3"]),
        ("resources:", "select: [cookie]\nresources:", 5, ["'cookie'", "query:NAME"]),
        ("resources:", "trustedProxies: [proxy]\nresources:", 5, ["'proxy'", "network"]),
    ],
)
def test_a_mistake_names_its_line_and_the_remedy(old, new, line, words):
    [message] = mistakes(GOOD.replace(old, new))
    assert message.startswith(f"sites.yaml:{line}: ")
    assert all(word in message for word in words), message


def test_all_mistakes_come_at_once():
    text = GOOD.replace("upstream", "upstraem").replace("fallbacks: 0", "fallbacks: 7").replace("type: rows", "type: x")
    assert [message.split(":")[1] for message in mistakes(text + "cache: {ttl: -1}\n")] == ["1", "4", "10", "12"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(encoding, newline):
    languages = loaded(GOOD.replace("\n", newline), encoding).sites[0].languages
    assert [(language.title, language.code, language.path) for language in languages] == [
        ("Öl", "en-US", ""),
        ("no", "no", "/no"),
    ]


def test_a_code_page_is_not_guessed():
    assert mistakes(GOOD, "cp1252") == ["sites.yaml:3: byte 0xD6 is not UTF-8; save it as UTF-8"]


def test_placeholders_work_in_any_value():
    config = loaded(GOOD.replace("9000", "%env(PORT)%") + "cache: {ttl: '%env(\"TTL\")%'}", PORT="81", TTL="5")
    assert (config.sites[0].upstream.url, config.cache.ttl) == ("http://127.0.0.1:81", 5)


def test_anchors_and_merges():
    text = "sites:\n  a: &a {base: /a/, languages: [en], ttl: 1}\n  b: {<<: *a, base: /b/}\n"
    assert [(site.name, site.path) for site in loaded(text).sites] == [("a", "/a"), ("b", "/b")]
    assert "no request can tell this site from a" in mistakes(text.replace("/b/", "/a/"))[0]
    assert "aliases in a loop" in mistakes("a: &a [*a]")[0]


def test_a_credential_for_every_caller_is_a_warning():
    [warning] = load(
        {"upstream": {"url": "http://x", "headers": {"Authorization": "s3cret"}}, "languages": ["en"]}
    ).warnings
    assert "Authorization looks like a credential" in warning
    assert "s3cret" not in warning


def test_a_proxy_needs_an_upstream_and_a_file():
    with pytest.raises(ConfigError, match="upstream: a proxy needs"):
        create_app({"languages": ["en"]})
    with pytest.raises(ConfigError, match=r"nowhere\.yaml: cannot read"):
        create_app("nowhere.yaml")


KEYS = "sites languages resources upstream cache base baseVariants settings typo3Config fields translations shape"
KEYS += " type url list item embeds locale fallbacks tca_api cors origins x users plugins store paging select path"


@given(
    st.recursive(
        st.sampled_from([None, True, 0, -1, "", "en", "/api/x", "rows", "//[", "x"]),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=4),
    ),
    st.sampled_from(KEYS.split()),
    st.sampled_from(["site", "resource", "language"]),
)
def test_any_nonsense_is_loaded_or_explained(value, key, level):
    config = {"languages": [{"locale": "en"}], "resources": {"r": {"fields": ["a"]}}}
    {"site": config, "resource": config["resources"]["r"], "language": config["languages"][0]}[level][key] = value
    try:
        assert load(config).sites
    except ConfigError as error:
        assert str(error).startswith("config: ")


@pytest.mark.parametrize("entry", ["'a['", "'a[': html", "body: htm", "title: html", "[a, b]", "body: [html]"])
def test_a_wrong_field_is_named_by_its_line(cli, tmp_path, entry):
    (tmp_path / "sites.yaml").write_text(
        f"languages: [en]\nresources:\n  r:\n    fields:\n      - title\n      - {entry}\n"
    )
    [line] = cli("check", status=1).stderr.splitlines()
    assert line.startswith("sites.yaml:6: resources.r.fields[1]")
