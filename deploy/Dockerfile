# Build from the project's root: docker build -f deploy/Dockerfile -t safeworking .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY domain domain
COPY projections projections
COPY safeworking safeworking
COPY adapters adapters
COPY safeworking_aliases safeworking_aliases
COPY examples examples
RUN python -m venv /opt/safeworking \
 && /opt/safeworking/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/safeworking /opt/safeworking
RUN useradd --system --uid 10001 --home-dir /var/lib/safeworking safeworking \
 && install -d -o safeworking -m 700 /var/lib/safeworking
ENV PATH=/opt/safeworking/bin:$PATH SAFEWORKING_KEY=/var/lib/safeworking/
USER 10001
WORKDIR /var/lib/safeworking
EXPOSE 8000
ENTRYPOINT ["safeworking"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
