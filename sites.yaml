# The configuration of `locale-gateway demo`, and a starting point for your own.
# docs/configuration.md explains every key; `locale-gateway check` finds mistakes.

# The untranslated API. The demo starts its own on a free port, and uses that instead.
upstream: http://127.0.0.1:9000

# Clients choose a language as TYPO3's do: by /de/api/... or by `X-Locale: 1`.
dialect: typo3
apiPrefix: /api/

# The first language is the one that the upstream speaks.
languages:
  - {title: English, languageId: 0, locale: en_US, base: /, hreflang: en}
  # `fallback`: what is not translated appears in English.
  - {title: Deutsch, languageId: 1, locale: de_DE, base: /de/, hreflang: de, fallbackType: fallback}
  # Each field is tried in Swiss German, then in German, then in English.
  - {title: Schweizer Hochdeutsch, languageId: 2, locale: de_CH, base: /ch/, hreflang: de-CH,
     fallbackType: fallback, fallbacks: [de]}
  - {title: Français, languageId: 3, locale: fr_FR, base: /fr/, hreflang: fr, fallbackType: fallback}
  # `strict`: what is not translated does not appear. Cornish has names for only a few countries.
  - {title: Kernewek, languageId: 4, locale: kw_GB, base: /kw/, hreflang: kw, fallbackType: strict}

resources:
  # The names are rows of a second table.
  countries:
    list: /api/countries
    item: /api/countries/{id}
    fields: [name]
    translations:
      - type: rows
        url: /api/country-names?language={code}&country={ids}
        parent: country

  # As in TYPO3, originals and translations are rows of one table.
  articles:
    list: /api/articles
    item: /api/articles/{id}
    fields: [title, teaser]
    embeds: {category: categories}
    languageField: sys_language_uid
    baseQuery: sys_language_uid=0,-1
    translations:
      - type: rows
        url: /api/articles?sys_language_uid={languageId}&l10n_parent={ids}
        parent: l10n_parent

  categories:
    list: /api/categories
    item: /api/categories/{id}
    fields: [title]
    languageField: sys_language_uid
    baseQuery: sys_language_uid=0,-1
    translations:
      type: rows
      url: /api/categories?sys_language_uid={languageId}&l10n_parent={ids}
      parent: l10n_parent

  # Every row of every language, as the upstream has it.
  categories-all:
    list: /api/categories-all
    language: {mode: ignore}

# Seconds that a response is reused where the upstream does not say.
cache: {ttl: 60}
