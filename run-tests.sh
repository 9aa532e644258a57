#!/usr/bin/env bash
# Runs every check and test. Arguments go to pytest.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/dev/bootstrap.sh"
run_module dev.checks "$@"
