#!/usr/bin/env bash
# Runs an InvenioRDM site with this package and sample data. See --help.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/dev/bootstrap.sh"
run_module dev.demo "$@"
