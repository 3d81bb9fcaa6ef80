# UPSTREAM_URL=... ADMIN_TOKEN=... POSTGRES_PASSWORD=... docker compose -f deploy/compose.yaml up
services:
  gateway:
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [serve, -c, /etc/locale-gateway/sites.yaml, --host, 0.0.0.0, --workers, '2']
    environment:
      UPSTREAM_URL: ${UPSTREAM_URL:?the URL of the untranslated API}
      ADMIN_TOKEN: ${ADMIN_TOKEN:?a long random token}
      STORE_URL: postgresql://gateway:${POSTGRES_PASSWORD:?letters and digits}@postgres/gateway
      REDIS_URL: redis://redis:6379/0
      # A proxy on the host reaches the published port, and its requests then come from the bridge below.
      TRUSTED_PROXIES: ${TRUSTED_PROXIES:-172.16.238.0/24}
    ports: ['127.0.0.1:8080:8080']
    volumes: ['./sites.yaml:/etc/locale-gateway/sites.yaml:ro']
    read_only: true
    tmpfs: [/tmp]
    stop_grace_period: 30s
    restart: unless-stopped
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_started}

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: gateway
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?letters and digits}
    volumes: ['store:/var/lib/postgresql/data']
    healthcheck: {test: [CMD, pg_isready, -U, gateway, -h, 127.0.0.1], interval: 2s, retries: 30}
    restart: unless-stopped

  # It holds nothing that cannot be fetched again. volatile-lru evicts entries and spares the invalidations.
  redis:
    image: redis:7
    command: [redis-server, --save, '', --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped

# If this subnet is taken, change it here and in TRUSTED_PROXIES.
networks:
  default:
    ipam:
      config: [{subnet: 172.16.238.0/24, gateway: 172.16.238.1}]

volumes:
  store:
