// Package configs holds the study files that come with the pipeline.
package configs

import "embed"

// Files holds each bundled study as NAME.yaml.
//
//go:embed *.yaml
var Files embed.FS
