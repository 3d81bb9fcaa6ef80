# From the project's root: docker build -f deploy/Dockerfile -t locale-gateway .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md sites.yaml ./
COPY gateway gateway
RUN python -m venv /opt/locale-gateway && /opt/locale-gateway/bin/pip install --no-cache-dir '.[postgres,redis]'

FROM python:3.11-slim
COPY --from=build /opt/locale-gateway /opt/locale-gateway
ENV PATH=/opt/locale-gateway/bin:$PATH
RUN useradd --uid 10001 --no-create-home gateway && install -d -o gateway /var/lib/locale-gateway
USER 10001
WORKDIR /var/lib/locale-gateway
EXPOSE 8080
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/_gateway/health', timeout=3)"]
ENTRYPOINT ["locale-gateway"]
CMD ["serve", "-c", "/etc/locale-gateway/sites.yaml", "--host", "0.0.0.0"]
