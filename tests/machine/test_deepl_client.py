"""DeepL's own client sends the requests that the gateway sends, and understands the stand-in's answers."""

from pathlib import Path

import deepl
from deepl.api_data import MultilingualGlossaryDictionaryEntries

from tests.machine.engines import KEY, DeepL, language_pair


def by_the_gateway(site):
    Path("terms.csv").write_text("en,pt\npost,artigo\ngreen tea,chá verde\n")
    languages = ["en", {"locale": "pt-BR", "formality": "informal"}]
    client = site("A post", glossary="terms.csv", languages=languages, users=[])
    client.translate()
    Path("terms.csv").write_text("en,pt\npost,texto\n")
    client.translate()
    # The client has no call for the languages.
    return [request for request in client.engine.requests if request[1] != "/v3/languages"]


def by_deepls_client(stage):
    stand_in = DeepL()
    client = deepl.DeepLClient(KEY, server_url=stage.serve(stand_in))
    options = {"source_lang": "en", "target_lang": "pt-BR", "formality": "prefer_less"}
    options |= {"tag_handling": "xml", "tag_handling_version": "v2", "non_splitting_tags": ["g"]}

    assert client.list_multilingual_glossaries() == []
    first = MultilingualGlossaryDictionaryEntries("en", "pt", {"post": "artigo", "green tea": "chá verde"})
    glossary = client.create_multilingual_glossary("locale-gateway default", [first])
    assert client.translate_text("A post", glossary=glossary, **options).text == "A ARTIGO"

    [glossary] = client.list_multilingual_glossaries()
    [stored] = client.get_multilingual_glossary_entries(glossary, "en", "pt").dictionaries
    assert deepl.convert_tsv_to_dict(stored.entries.strip()) == first.entries
    second = MultilingualGlossaryDictionaryEntries("en", "pt", {"post": "texto"})
    client.replace_multilingual_glossary_dictionary(glossary, second)
    assert client.translate_text("A post", glossary=glossary, **options).text == "A TEXTO"
    client.close()
    return [as_described(*request) for request in stand_in.requests]


def as_described(method, path, query, sent):
    """The client always asks what is billed. It has a glossary's languages in capitals, unlike the API description."""
    if path == "/v2/translate":
        del sent["show_billed_characters"]
    for part in (query, sent or {}, *(sent or {}).get("dictionaries", ())):
        if "glossaries" in path and "source_lang" in part:
            part["source_lang"], part["target_lang"] = language_pair(part)
    return method, path, query, sent


def test_a_glossary_is_made_used_and_replaced_by_the_same_requests(site, stage):
    assert by_the_gateway(site) == by_deepls_client(stage)
