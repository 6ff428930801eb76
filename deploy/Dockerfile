# From the repository's root: docker build -f deploy/Dockerfile -t towerray .
FROM python:3.11-slim-bookworm

# KubeRay's health probes may call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE /source/
COPY towerray /source/towerray
COPY cli /source/cli
COPY configs /source/configs
# The manifests name this release too.
ARG RAY_VERSION=2.61.0
RUN pip install --no-cache-dir /source "ray[default]==$RAY_VERSION" && rm -rf /source

RUN useradd --create-home --uid 1000 towerray && install -d -o towerray /runs
USER 1000
WORKDIR /home/towerray

# With this file, Ray asks no cloud's metadata server where it is. With no URL, it reports nothing.
RUN echo '{}' > ray_bootstrap_config.yaml
ENV RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL="" TOWERRAY_JOBS=/runs

# A new node would otherwise compile before it searches. The kernels suit the CPU that builds this.
ENV TOWERRAY_CACHE=/home/towerray/.cache/towerray
COPY deploy/warm.py .
RUN python warm.py

CMD ["towerray", "--help"]
