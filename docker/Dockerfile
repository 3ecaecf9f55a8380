# From the top of the checkout:
#   docker build -f docker/Dockerfile --target probe -t iuprobe .
#   docker build -f docker/Dockerfile --target collector -t iutce .
FROM debian:12-slim AS build
COPY . /source
RUN /source/packaging/build-packages /packages

FROM debian:12-slim AS collector
RUN --mount=from=build,source=/source,target=/source --mount=from=build,source=/packages,target=/packages \
    /source/docker/install /packages iutce
USER iutce
VOLUME /var/lib/iutce
ENTRYPOINT ["iutce"]
CMD ["serve", "-c", "/etc/iutce/iutce.yaml"]

FROM debian:12-slim AS probe
RUN --mount=from=build,source=/source,target=/source --mount=from=build,source=/packages,target=/packages \
    /source/docker/install /packages iuprobe
USER iuprobe
VOLUME /var/lib/iuprobe
ENTRYPOINT ["iuprobe"]
CMD ["--help"]
