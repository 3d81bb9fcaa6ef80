"""Stand-ins that speak each engine's protocol, with the limits and errors that its documentation gives.

They translate by putting words in capitals.
"""

import html
import inspect
import json
import re
from urllib.parse import parse_qs
from xml.etree import ElementTree

from starlette.requests import Request
from starlette.responses import JSONResponse

KEY = "s3cret-engine-key"
LACKING_IN_DEEPL = (("tag_handling", "he"), ("glossary", "sw"))


def shout(markup):
    return re.sub(r"(<[^>]*>|&\w+;)|[^<&]+", lambda match: match[1] or match[0].upper(), markup)


def language_pair(sent):
    return sent["source_lang"].lower(), sent["target_lang"].lower()


class StandIn:
    """`batches` has what was accepted. `answer` turns a batch into its answers, and `errors` are given out first."""

    takes_batches = True
    quota_spent = None

    def __init__(self):
        self.batches, self.pairs, self.errors, self.urls = [], [], [], []
        self.answer = lambda texts: list(map(shout, texts))

    @property
    def texts(self):
        return [text for batch in self.batches for text in batch]

    def each(self, change):
        self.answer = lambda texts: [change(shout(text)) for text in texts]

    async def __call__(self, scope, receive, send):
        request = Request(scope, receive)
        self.urls.append(str(request.url))
        await (await self._respond(request, await request.body()))(scope, receive, send)

    async def _respond(self, request, body):
        if refusal := self.refusal(request, body):
            return refusal
        if request.method == "GET":
            return JSONResponse(self.listing(request))
        if self.errors:
            return self.errors.pop(0)
        texts, source, target = self.read(request, body)
        if refusal := self.past_limits(texts, body):
            return refusal
        self.batches.append(texts)
        self.pairs.append((source, target))
        answers = self.answer(texts)
        return JSONResponse(self.write(await answers if inspect.isawaitable(answers) else answers, texts))

    def past_limits(self, texts, body):
        return None


class DeepL(StandIn):
    rate_limited = JSONResponse({"message": "Too many requests"}, 429)
    quota_spent = JSONResponse({"message": "Quota exceeded"}, 456)

    def __init__(self):
        super().__init__()
        self.glossaries = {}
        """By id: its name, and its entries by language pair. As on the free plan, there can be only one."""
        self.requests = []
        """The method, path, query and JSON of each."""

    async def _respond(self, request, body):
        sent = json.loads(body) if body else None
        self.requests.append((request.method, request.url.path, dict(request.query_params), sent))
        if request.url.path.startswith("/v3/glossaries"):
            return self.refusal(request, body) or self._manage_glossaries(request, sent)
        return await super()._respond(request, body)

    def _manage_glossaries(self, request, sent):
        match request.method, request.url.path.split("/")[3:]:
            case "GET", []:
                return JSONResponse({"glossaries": list(map(self._described, self.glossaries))})
            case "POST", [] if self.glossaries:
                return JSONResponse({"message": "Too many glossaries"}, 456)
            case "POST", []:
                self.glossaries["def3a26b"] = (sent["name"], {})
                for dictionary in sent["dictionaries"]:
                    self._put("def3a26b", dictionary)
                return JSONResponse(self._described("def3a26b"), 201)
            case "GET", [known, "entries"]:
                pair = language_pair(request.query_params)
                entries = {"entries": self.glossaries[known][1][pair] + "\n", "entries_format": "tsv"}
                return JSONResponse({"dictionaries": [self._dictionary(known, pair) | entries]})
            case "PUT", [known, "dictionaries"]:
                self._put(known, sent)
                return JSONResponse(self._dictionary(known, language_pair(sent)))
        return JSONResponse({"message": "Not found"}, 404)

    def _put(self, known, dictionary):
        assert dictionary["entries_format"] == "tsv"
        assert all(re.fullmatch(r"\S(.*\S)?\t\S(.*\S)?", line) for line in dictionary["entries"].split("\n"))
        self.glossaries[known][1][language_pair(dictionary)] = dictionary["entries"]

    def _described(self, known):
        name, dictionaries = self.glossaries[known]
        listed = [self._dictionary(known, pair) for pair in dictionaries]
        return {"glossary_id": known, "name": name, "dictionaries": listed, "creation_time": "2026-01-01T12:00:00.000Z"}

    def _dictionary(self, known, pair):
        entries = self.glossaries[known][1][pair]
        return {"source_lang": pair[0].upper(), "target_lang": pair[1].upper(), "entry_count": entries.count("\t")}

    def _with_glossary(self, sent):
        source, target = language_pair(sent)
        pair = source, target.partition("-")[0]
        texts = sent["text"]
        for line in self.glossaries[sent["glossary_id"]][1][pair].split("\n"):
            texts = [text.replace(*line.split("\t")) for text in texts]
        return texts

    def refusal(self, request, body):
        if request.headers.get("authorization") != f"DeepL-Auth-Key {KEY}":
            return JSONResponse({"message": f"Wrong key: {request.headers.get('authorization')}"}, 403)
        return None

    def listing(self, request):
        assert (request.url.path, request.url.query) == ("/v3/languages", "resource=translate_text")
        return [
            {
                "lang": code,
                "usable_as_source": "-" not in code,
                "usable_as_target": True,
                "features": {name: {"status": "stable"} for name, lacking in LACKING_IN_DEEPL if code != lacking},
            }
            for code in "de en en-GB en-US es es-419 he nb pt pt-BR pt-PT sw zh zh-Hans zh-Hant".split()
        ]

    def read(self, request, body):
        sent = json.loads(body)
        assert request.url.path == "/v2/translate"
        if "HE" in (sent["source_lang"], sent["target_lang"]):
            assert "tag_handling" not in sent
        else:
            assert (sent["tag_handling"], sent["tag_handling_version"]) == ("xml", "v2")
            for text in sent["text"]:
                ElementTree.fromstring(f"<r>{text}</r>")
        texts = self._with_glossary(sent) if "glossary_id" in sent else sent["text"]
        return texts, sent["source_lang"], sent["target_lang"]

    def past_limits(self, texts, body):
        assert len(body) <= 128 * 1024

    def write(self, answers, texts):
        return {"translations": [{"text": text, "billed_characters": 1} for text in answers]}


class Google(StandIn):
    rate_limited = JSONResponse({"error": {"code": 403, "message": "User Rate Limit Exceeded"}}, 403)
    quota_spent = JSONResponse({"error": {"code": 403, "message": "Daily Limit Exceeded"}}, 403)

    def refusal(self, request, body):
        if request.headers.get("x-goog-api-key") != KEY:
            return JSONResponse({"error": {"message": "API key not valid. Please pass a valid API key."}}, 400)
        return None

    def listing(self, request):
        assert request.url.path == "/language/translate/v2/languages"
        return {"data": {"languages": [{"language": code} for code in "de en es iw no pt zh zh-CN zh-TW".split()]}}

    def read(self, request, body):
        sent = json.loads(body)
        assert (request.url.path, sent["format"]) == ("/language/translate/v2", "html")
        return sent["q"], sent["source"], sent["target"]

    def past_limits(self, texts, body):
        assert (len(texts) <= 128, len(body) <= 100_000) == (True, True)

    def write(self, answers, texts):
        styled = (text.replace("'", "&#39;").replace("<g ", '<g style=";text-align:right" ') for text in answers)
        return {"data": {"translations": [{"translatedText": text} for text in styled]}}


class LibreTranslate(StandIn):
    rate_limited = JSONResponse({"error": "Slowdown: 20 per 1 minute"}, 429)
    quota_spent = JSONResponse({"error": "Too many request limits violations"}, 403)

    def refusal(self, request, body):
        if request.method == "POST" and json.loads(body).get("api_key") != KEY:
            return JSONResponse({"error": "Invalid API key"}, 403)
        return None

    def listing(self, request):
        codes = "de en es nb pt pt-BR zh-Hans zh-Hant".split()
        return {
            "/frontend/settings": {"charLimit": 2000},
            "/languages": [{"code": c, "targets": codes} for c in codes],
        }[request.url.path]

    def read(self, request, body):
        sent = json.loads(body)
        assert (request.url.path, sent["format"]) == ("/translate", "text")
        return sent["q"], sent["source"], sent["target"]

    def past_limits(self, texts, body):
        assert sum(map(len, texts)) <= 2000
        if len(texts) > 16:
            return JSONResponse({"error": f"Invalid request: request ({len(texts)}) exceeds text limit (16)"}, 400)
        return None

    def write(self, answers, texts):
        return {"translatedText": [html.unescape(" ".join(text.split())) for text in answers]}


class OpenAi(StandIn):
    rate_limited = JSONResponse({"error": {"type": "requests", "message": "Rate limit reached"}}, 429)
    quota_spent = JSONResponse({"error": {"type": "insufficient_quota", "message": "Check your plan"}}, 429)
    finish_reason = "stop"
    takes_schema = True

    def refusal(self, request, body):
        if (given := request.headers.get("authorization", "")) != f"Bearer {KEY}":
            return JSONResponse({"error": {"message": f"Incorrect API key provided: {given[7:15]}***"}}, 401)
        return None

    def read(self, request, body):
        self.request = sent = json.loads(body)
        assert (request.url.path, sent.keys() <= {"model", "messages", "response_format"}) == (
            "/chat/completions",
            True,
        )
        task, question = (message["content"] for message in sent["messages"])
        return list(json.loads(question).values()), *re.search(r"from (.*?) into (.*?)\. ", task).groups()

    def past_limits(self, texts, body):
        assert len(body) < 16_000
        if "response_format" in self.request and not self.takes_schema:
            # As llama.cpp answers a type that it does not know.
            message = 'response_format type must be one of "text" or "json_object", but got: json_schema'
            return JSONResponse({"error": {"code": 400, "message": message, "type": "invalid_request_error"}}, 400)
        return None

    def write(self, answers, texts):
        content = f"```json\n{json.dumps(dict(reversed(list(enumerate(answers, 1)))))}\n```"
        return {"choices": [{"message": {"content": content}, "finish_reason": self.finish_reason}]}


class Apertium(StandIn):
    """APy has neither quotas nor keys of its own, so those errors are a proxy's before it."""

    takes_batches = False
    rate_limited = JSONResponse({"explanation": "internal error"}, 503)
    quota_spent = JSONResponse({"explanation": "The quota is used up"}, 403)

    def refusal(self, request, body):
        return JSONResponse({}, 401) if body and parse_qs(body.decode()).get("key") != [KEY] else None

    def listing(self, request):
        assert request.url.path == "/listPairs"
        pairs = [("spa", "eng_US"), *(("eng", code) for code in "deu nob por_BR spa zho_TW".split())]
        return {"responseData": [{"sourceLanguage": one, "targetLanguage": other} for one, other in pairs]}

    def read(self, request, body):
        form = parse_qs(body.decode())
        assert (request.url.path, form["markUnknown"]) == ("/translate", ["no"])
        return form["q"][-1:], *form["langpair"][0].split("|")

    def past_limits(self, texts, body):
        assert len(texts[0].encode()) <= 4096

    def write(self, answers, texts):
        return {"responseData": {"translatedText": answers[0].replace("*", "")} if answers else {}}


ENGINES = {"deepl": DeepL, "google": Google, "libretranslate": LibreTranslate, "openai": OpenAi, "apertium": Apertium}
