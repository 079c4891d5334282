# After `mvn package`: podman build --format docker --build-arg BASE=IMAGE -t brine .
# The base needs bash, glibc and a Java runtime, 17 or later.
ARG BASE=eclipse-temurin:25-jre

FROM $BASE AS unpacked
ADD dist/target/brine-*.tar.gz /unpacked/
RUN mv /unpacked/brine-* /brine && rm /brine/bin/brine-load /brine/lib/brine-loadtest.jar

FROM $BASE
COPY --from=unpacked /brine /opt/brine
# A number, so that Kubernetes can tell that it is not root. It is the one in memcached's image.
USER 11211:11211
# For the health check. It listens on loopback unless BRINE_METRICS_LISTEN says otherwise.
ENV BRINE_METRICS_PORT=11280
EXPOSE 11211
HEALTHCHECK --interval=10s --timeout=5s --start-period=1m CMD ["/opt/brine/bin/brine-health"]
ENTRYPOINT ["/opt/brine/bin/brine", "--as-memcached"]
