"""Which parts of a request tell its answer from another's."""

import fnmatch
import re
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from operator import itemgetter

from msgspec import msgpack

from gateway.model.settings import CacheSettings
from gateway.wire import cookies
from gateway.wire import headers as h
from gateway.wire.memo import remembering

HARMLESS = frozenset(
    """
    user-agent referer dnt sec-gpc priority connection keep-alive te upgrade-insecure-requests via cdn-loop
    sec-fetch-dest sec-fetch-mode sec-fetch-site sec-fetch-user sec-fetch-storage-access sec-ch-ua
    sec-ch-ua-mobile sec-ch-ua-platform traceparent tracestate baggage b3 x-b3-traceid x-b3-spanid
    x-b3-parentspanid x-b3-sampled x-b3-flags x-request-id request-id x-correlation-id x-amzn-trace-id
    x-amz-cf-id x-cloud-trace-context sentry-trace uber-trace-id x-datadog-trace-id x-datadog-parent-id
    x-datadog-sampling-priority x-datadog-tags newrelic x-request-start postman-token x-forwarded-for x-real-ip
    forwarded cf-ray cf-connecting-ip true-client-ip x-varnish x-azure-ref x-vercel-id fly-request-id
    x-nf-request-id x-ms-request-id x-appengine-request-log-id fastly-client-ip fastly-ff x-timer akamai-grn
    x-envoy-expected-rq-timeout-ms x-envoy-attempt-count x-envoy-external-address rndr-id
    """.split()
)
# They serve scripts in the page: analytics, advertising and consent banners. The last few serve a CDN or a load
# balancer in front. None signs a caller in.
ANALYTICS_COOKIES = """
    _ga _ga_* _gid _gat _gat_* _gac_* _gcl_* _dc_gtm_* __utm? __gads __gpi __eoi FPAU FPID FPLC _fbp _fbc
    _uetsid _uetvid _clck _clsk _hj[A-Z]* _pk_id* _pk_ref* _pk_ses* _pk_cvar* _ym_* _ttp _tt_enable_cookie
    _pin_unauth _scid _rdt_uuid
    li_fat_id __hstc __hssc __hssrc hubspotutk _mkto_trk ajs_anonymous_id ajs_user_id ajs_group_id mp_*_mixpanel
    amplitude_id* AMP_MKTG_* ph_*_posthog _hp2_* _sp_id.* _sp_ses.* AMCV_* AMCVS_* s_cc s_sq s_fid _dd_s ai_user
    OptanonConsent OptanonAlertBoxClosed CookieConsent cookieconsent_status cookieyes-consent cookielawinfo-*
    CookieLawInfoConsent CookieScriptConsent euconsent euconsent-v2 eupubconsent-v2 usprivacy didomi_token _iub_cs-*
    cmplz_* borlabs-cookie axeptio_* mtm_consent* __cf_bm _cfuvid cf_clearance __cflb AWSALB AWSALBCORS
    """.split()
# The cache itself acts on these, or has them in the key already.
_HANDLED = frozenset({"accept-encoding", "cache-control", "pragma", "x-forwarded-host", "x-forwarded-proto"})
_CREDENTIALS = frozenset({"authorization", "cookie"})
_NAME = itemgetter(0)
_NAMES_A_CALLER = re.compile(h.LOOKS_SECRET.pattern + "|tenant|user(?!-agent)|account")


def digest(*parts: object) -> bytes:
    """The parts are texts, numbers and sequences of them."""
    return blake2b(msgpack.encode(parts), digest_size=20).digest()


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(fnmatch.translate, names)) or "(?!)"


class Keys:
    def __init__(self, settings: CacheSettings) -> None:
        self.ignored = HARMLESS.union(settings.ignore_headers)
        self._left_out = self.ignored | _HANDLED | {"cookie"}
        analytics = f"(?!{_any_of(settings.keep_cookies)})(?:{_any_of(ANALYTICS_COOKIES)})"
        self.is_analytics_cookie = remembering(re.compile(analytics).match)
        self._is_idle_cookie = remembering(re.compile(f"{analytics}|{_any_of(settings.ignore_cookies)}").match)

    def without_analytics(self, headers: h.Headers) -> h.Headers:
        """For a request whose answer may be shared, which then cannot depend on these cookies."""
        return cookies.without(headers, self.is_analytics_cookie) if "cookie" in map(_NAME, headers) else headers

    def cookies(self, headers: h.Headers) -> list[tuple[str, str]]:
        return [cookie for cookie in h.cookies(headers) if not self._is_idle_cookie(cookie[0])]

    def credentials(self, headers: h.Headers) -> frozenset[str]:
        found = _CREDENTIALS.intersection(map(_NAME, headers))
        return found if "cookie" not in found or self.cookies(headers) else found - {"cookie"}

    def names_a_caller(self, header: str) -> bool:
        """Whether a header of this name may say who asks. Cookies are judged one by one."""
        return header == "authorization" or (header not in self._left_out and bool(_NAMES_A_CALLER.search(header)))

    def of_declared(self, headers: h.Headers) -> object:
        """Legacy APIs forget Vary, so every header counts unless it is known to be harmless."""
        counted = [header for header in headers if header[0] not in self._left_out]
        counted.sort(key=_NAME)
        return counted, self.cookies(headers) if "cookie" in map(_NAME, headers) else []

    def of_undeclared(self, headers: h.Headers) -> object:
        """Vary decides, but a header that looks like an API key always counts."""
        named = [header for header in headers if header[0] != "authorization" and _NAMES_A_CALLER.search(header[0])]
        return sorted(header for header in named if header[0] not in self._left_out)


def vary_of(headers: h.Headers, declared: bool) -> tuple[str, ...]:
    names = set(h.tokens(said.lower())) if (said := h.get(headers, "vary")) else set()
    if declared:
        # The gateway picks the coding for each client itself.
        names.discard("accept-encoding")
    elif h.get(headers, "content-encoding"):
        names.add("accept-encoding")
    return tuple(sorted(names))


def variant(names: Sequence[str], headers: h.Headers) -> tuple[str | None, ...]:
    """The request's values of the headers in Vary, normalized as RFC 9111 section 4.1 allows."""
    return tuple([_normalized(name, h.get(headers, name)) for name in names]) if names else ()


def _normalized(name: str, value: str | None) -> str | None:
    if value is not None and _NAMES_A_CALLER.search(name):
        # A variant is stored with its entry, also in Redis.
        return digest(value).hex()
    if value is None or '"' in value:
        return value
    if name in ("accept-language", "accept-encoding"):
        return ",".join(sorted(h.tokens(value.lower().replace(" ", ""))))
    return ",".join(part.strip() for part in value.split(","))
