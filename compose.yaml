# One machine, with the embedded database. Settings go in a file named .env: see docs/deploying.md.
services:
  argon:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 60s
    ports:
      - 127.0.0.1:8000:8000
    env_file:
      - path: .env
        required: false
    volumes:
      - data:/var/lib/argon
      - backups:/var/lib/argon-backups
    read_only: true
    tmpfs:
      - /tmp
    shm_size: 256m
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 60s

volumes:
  data:
  backups:
