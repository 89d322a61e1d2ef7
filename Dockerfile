FROM python:3.11-slim-bookworm AS build
ENV PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore
WORKDIR /src
# The dependencies first, so that a change of code reuses this layer. The image gets no pip of its own.
COPY requirements.txt requirements-dev.txt ./
RUN python -m venv --without-pip /opt/junjo \
    && python -m pip --python /opt/junjo/bin/python install --no-deps --requirement requirements.txt \
    && python -m pip install --constraint requirements-dev.txt hatchling
COPY . .
RUN python -m pip wheel --no-deps --no-build-isolation --wheel-dir dist . \
    && python -m pip --python /opt/junjo/bin/python install --no-deps dist/*.whl

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin junjo \
    && install --directory --owner 10001 --group 10001 --mode 700 /data
COPY --from=build /opt/junjo /opt/junjo
ENV PATH=/opt/junjo/bin:$PATH PYTHONUNBUFFERED=1 JUNJO_DATA_DIR=/data HOST=0.0.0.0 PORT=8787
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8787
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['PORT']), 4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
# No shell in between, so that SIGTERM reaches the server.
ENTRYPOINT ["junjo"]
CMD ["serve"]
