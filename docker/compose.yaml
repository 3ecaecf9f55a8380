# The demo: a probe reads generated traffic in real time and delivers to a collector.
#   docker compose -f docker/compose.yaml up --build      then open http://127.0.0.1:8080/
# Both use the host's network, so that they listen on its loopback only and need neither keys nor TLS.
services:
  collector:
    build: {context: .., dockerfile: docker/Dockerfile, target: collector}
    image: iutce
    command: [serve, -c, /etc/iutce/iutce.yaml, --http, "127.0.0.1:8080", --max-size, 1GiB]
    volumes: ["store:/var/lib/iutce"]
    network_mode: host
    cap_drop: [ALL]

  probe:
    build: {context: .., dockerfile: docker/Dockerfile, target: probe}
    image: iuprobe
    # Bash hands its place to the probe, which then gets the signal to stop.
    entrypoint: [bash, -c]
    command:
      - exec iuprobe -c /etc/iuprobe/iuprobe.yaml --name demo -r <(iugen -o - --real-time --connections 0 --traced 20)
    volumes: ["spool:/var/lib/iuprobe"]
    network_mode: host
    cap_drop: [ALL]
    depends_on: [collector]

volumes:
  store:
  spool:
