#!/bin/sh
# Reproduces the study of arXiv:2006.12147. Run it with -help for its options.
set -eu
cd "$(dirname "$0")/.."
CGO_ENABLED=0 go build -o build/ ./cmd/nbfer ./study
exec build/study -nbfer build/nbfer "$@"
