# The configuration of `locale-gateway demo`. docs/configuration.md explains every key.
# It has one site for each dialect. With a single site, write that site's keys at the top level.

# Seconds for which a response is cached, if the upstream states no lifetime.
cache: {ttl: 60}

# The demo keeps its store in a temporary folder, and adds to each site a user with a generated token:
#   users: [{name: demo, token: '%env(DEMO_TOKEN)%', edit: all, admin: true}]
store: sqlite:///translations.db

sites:
  default:
    # The untranslated API. The demo starts its own on a free port, and uses that instead.
    upstream: &api http://127.0.0.1:9000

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
      # The translated names are records of their own, at a second endpoint.
      countries:
        list: /api/countries
        item: /api/countries/{id}
        fields: [name]
        # The first source that has a field wins, so the gateway's own store can fill gaps and make corrections.
        translations:
          - type: store
          - type: rows
            url: /api/country-names?language={code}&country={ids}
            parent: country

      # As in TYPO3, originals and translations are rows of one table.
      articles:
        list: /api/articles
        item: /api/articles/{id}
        fields:
          - title
          - teaser
          # Translated by paragraph. Tags, links and images always come from the upstream.
          - body: html
          # Blocks of one type, however deep they are nested.
          - 'blocks.**[type=quote].value.text'
          - 'blocks.**[type=paragraph].value': html
        # `category` holds a record of the resource `categories`, which is translated too.
        embeds: {category: categories}
        # The field that tells originals from translations, and the query that lists only originals (-1: for all languages).
        languageField: sys_language_uid
        baseQuery: sys_language_uid=0,-1
        translations:
          - type: store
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

      # Not translated or filtered: every row of every language, as the upstream has it.
      categories-all:
        list: /api/categories-all
        language: {mode: ignore}

  # ?lang=de, Accept-Language, or ?lang=all. The translations are in the records, as title_de.
  magnolia:
    base: /magnolia/
    upstream: *api
    dialect: magnolia
    languages: &languages [en, de, fr]
    resources:
      pages:
        list: /.rest/pages
        item: /.rest/pages/{id:path}
        pathId: '@path'
        fields: [title]
        translations: {type: inline, form: suffix}

  # ?locale=fr reads, writes and deletes the French version. Without `translations`, the source is the store.
  strapi:
    base: /strapi/
    upstream: *api
    dialect: strapi
    languages: *languages
    resources:
      restaurants:
        list: /api/restaurants
        item: /api/restaurants/{id}
        fields: [Name]

  # ?aposLocale=fr, and the i18n routes. The translations are in the records, as an array.
  apostrophe:
    base: /apostrophe/
    upstream: *api
    dialect: apostrophe
    languages: *languages
    resources:
      recipes:
        list: /api/v1/recipe
        item: /api/v1/recipe/{id}
        fields: [title, slug]
        translations: {type: inline, form: rows, hide: true}

  # Every language at once, as title_lang and title_lang2.
  lang-fields:
    base: /lang-fields/
    upstream: *api
    dialect: lang-fields
    languages: *languages
    resources:
      products:
        list: /api/product
        item: /api/product/{id}
        fields: [title]
