from pathlib import Path

import pytest

from gateway import ConfigError
from gateway.config.base_variants import holds
from gateway.server.loading import load
from tests.support.programs import shared


def real(name, **environ):
    return load({"typo3Config": str(shared(f"data/typo3-sites/{name}.yaml"))}, environ=environ)


@pytest.mark.parametrize(
    ("name", "host", "languages"),
    [
        ("b13-container", "", "en-US= de-DE=/de fr-FR=/fr de-CH=/ch en-US-x-4=/en-free"),
        ("docs-other-domain", "example.org", "en-US= de-DE=example.net"),
        ("pwa-demo", "api.pwa-demo.ddev.site", "en-US= pl-PL=/pl de-DE=/de"),
        ("solr-ddev", "solr-ddev-site.ddev.site", "en-US= da-DK=/da de-DE=/de"),
        ("surfcamp", "team1.surfcamp.typo3.com", "en-US= de-DE=/de"),
        ("t3dd24", "t3dd24.cp-compartner.de", "en-US=/en de-DE=/de"),
        ("t3kit", "t3kit.test", "en-US= sv-SE=/sv de-DE=/de nb-NO=/nb da-DK=/da fr-FR=/fr"),
        ("visual-editor", "", "en-US=/en de-DE=/de"),
    ],
)
def test_real_site_files_load_unedited(name, host, languages):
    config = real(name, VIRTUAL_HOST_1="t3kit.test")
    [site] = config.sites
    assert site.host == host
    assert " ".join(f"{language.code}={language.host}{language.path}" for language in site.languages) == languages
    assert ["defaults.yaml" in warning for warning in config.warnings] == ([True] if name == "surfcamp" else [])


def test_real_chains_variants_and_placeholders():
    assert real("solr-ddev").sites[0].languages[2].chain == ("de-DE", "da-DK")
    site = real("docs-other-domain", TYPO3_CONTEXT="Development").sites[0]
    assert (site.host, site.languages[1].host) == ("example.localhost", "de.example.localhost")
    assert real("docs-other-domain", TYPO3_BASE="https://env.test/").sites[0].host == "env.test"
    with pytest.raises(ConfigError, match=r"t3kit\.yaml:1: base: the environment variable VIRTUAL_HOST_1 is not set$"):
        real("t3kit")


def test_imports_warnings_and_precedence():
    Path("typo3").mkdir()
    Path("typo3/more.yaml").write_text(
        "languages: [{locale: en_US}]\nsettings: {tca_api.apiPrefix: /v1/, x: '%env(NO)%'}"
    )
    Path("typo3/config.yaml").write_text(
        "imports: [{resource: more.yaml}, {resource: 'EXT:site/x.yaml'}, {resource: config.yaml}]\n"
        "base: https://a.test/\n"
        "baseVariants: [{base: 'https://b.test/', condition: 'ip(\"10.*\")'}]\n"
        "languages:\n"
        "  - {locale: de_DE, base: /de, custom: 1}\n"
    )
    config = load({"typo3Config": "typo3/config.yaml"})
    [site] = config.sites
    assert (site.host, site.api_prefix, [language.code for language in site.languages]) == (
        "a.test",
        "/v1",
        ["en-US", "de-DE"],
    )
    assert "EXT:site/x.yaml" in "".join(config.warnings)
    assert "config.yaml:3: baseVariants[0].condition: cannot evaluate 'ip(" in config.warnings[-1]
    assert load({"typo3Config": "typo3/config.yaml", "base": "/own/"}).sites[0].path == "/own"

    Path("typo3/config.yaml").write_text("imports: [{resource: more.yaml}]\nlanguages:\n  - {locale: German}\n")
    with pytest.raises(ConfigError, match=r"config\.yaml:3: languages\[1\]\.locale: 'German'"):
        load({"typo3Config": "typo3/config.yaml"})


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ('applicationContext == "Development/Local"', True),
        ("applicationContext != 'Development/Local'", False),
        ('applicationContext matches "#^Development#"', True),
        ('applicationContext starts with "Prod" || getenv("A") == "1"', True),
        ('getenv("A") && getenv("B")', False),
    ],
)
def test_conditions(condition, expected):
    assert holds(condition, {"TYPO3_CONTEXT": "Development/Local", "A": "1"}) is expected
