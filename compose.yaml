# Junjo on PostgreSQL. Settings come from a .env file beside this one: see docs/deployment.md.
services:
  junjo:
    build: .
    depends_on:
      postgres:
        condition: service_healthy
    env_file: .env
    environment:
      DATABASE_URL: postgres://junjo@postgres/junjo
      # Apart from the URL, so that it may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    ports:
      - "127.0.0.1:8787:8787"
    read_only: true
    restart: unless-stopped
    stop_grace_period: 25s
    tmpfs:
      - /tmp
    volumes:
      - junjo-data:/data

  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: junjo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    healthcheck:
      # Over TCP: while it first sets itself up, it listens on its socket only.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=junjo"]
      interval: 2s
      retries: 30
    restart: unless-stopped
    volumes:
      - postgres-data:/var/lib/postgresql/data

volumes:
  junjo-data:
  postgres-data:
