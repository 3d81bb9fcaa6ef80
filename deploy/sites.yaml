# A configuration for production. Replace the languages and resources with your own.
upstream: '%env(UPSTREAM_URL)%'
store: '%env(STORE_URL)%'
cache: {redis: '%env(REDIS_URL)%'}
# The address or network of your load balancer, or of the nginx in front.
trustedProxies: ['%env(TRUSTED_PROXIES)%']
accessLog: true

languages:
  - en
  - {locale: de, fallbackType: fallback}
users:
  - {name: admin, token: '%env(ADMIN_TOKEN)%', edit: all, admin: true}
resources:
  articles:
    list: /api/articles
    item: /api/articles/{id}
    fields: [title, teaser]
