FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# Without VERSION, Go takes the version from the Git repository, which .dockerignore therefore keeps.
ARG VERSION
RUN CGO_ENABLED=0 go build -trimpath -o /pipeline \
      -ldflags="-s -w -X github.com/valleyfree-project/valleyfree/internal/study.release=$VERSION" ./cmd/pipeline \
    && mkdir /empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /pipeline /pipeline
COPY --from=build --chown=65532:65532 /empty /study
USER 65532:65532
ENV XDG_CACHE_HOME=/study/.cache TMPDIR=/study
WORKDIR /study
ENTRYPOINT ["/pipeline"]
