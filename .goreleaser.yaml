version: 2
project_name: valleyfree

builds:
  - main: ./cmd/pipeline
    binary: pipeline
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags:
      - -s -w -X github.com/valleyfree-project/valleyfree/internal/study.release={{ .Tag }}
    mod_timestamp: "{{ .CommitTimestamp }}"
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]

archives:
  - files: [LICENSE, README.md, docs/*.md, docs/*.svg, docs/*.ipynb, configs/*.yaml, deploy/*]
    format_overrides:
      - goos: windows
        formats: [zip]

checksum:
  name_template: SHA256SUMS
