# UNTESTED: this file has never been run.
# Put TIELINE_URL and POSTGRES_PASSWORD (letters and digits) in deploy/.env, with any other
# variable of Tieline's. Then: docker compose --file deploy/compose.yaml up --build
# The volume `home` holds the secret key, without which second factors cannot be checked.
name: tieline

x-tieline: &tieline
  build: {context: .., dockerfile: deploy/Containerfile}
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  env_file: .env
  environment:
    TIELINE_URL: ${TIELINE_URL:?the address that users see}
    DATABASE_URL: postgresql://tieline:${POSTGRES_PASSWORD:?choose one}@postgres/tieline
    REDIS_URL: redis://redis/0
  volumes: ["home:/var/lib/tieline"]
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  web:
    <<: *tieline
    command: [web, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://localhost:8000/readyz')"]
      start_period: 2m
  worker:
    <<: *tieline
    command: [worker]
    deploy: {replicas: 2}
  beat:
    <<: *tieline
    command: [beat]
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: tieline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose one}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck: {test: [CMD, pg_isready, --host=localhost, --username=tieline], interval: 5s}
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck: {test: [CMD, redis-cli, ping], interval: 5s}

volumes:
  home:
  postgres:
