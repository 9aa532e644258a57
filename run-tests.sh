#!/usr/bin/env bash
set -euo pipefail

usage() {
    cat <<'END'
Usage: ./run-tests.sh [OPTION...] [ARGUMENT OF PYTEST...]

Runs every check and test. With one of these options, it runs Python tests only.

  --invenio 13|14|15    on this InvenioRDM (default: 14)
  --python X.Y          on this Python (default: 3.14, or 3.12 for InvenioRDM 13)
  --opensearch X.Y.Z    on this OpenSearch
  --cluster             the tests on three OpenSearch nodes, and no others
  --deployed            the tests behind nginx, uWSGI and Celery, and no others
  --installation        the tests of the built package, and no others

It starts PostgreSQL, Redis, RabbitMQ and OpenSearch, except those named in
STATS_POSTGRES_URL, STATS_REDIS_URL, STATS_RABBITMQ_URL and STATS_OPENSEARCH_URL.
END
}

value_of() {
    if [ $# -lt 2 ]; then
        echo "Error: $1 needs a version." >&2
        exit 2
    fi
    echo "$2"
}

arguments=()
while [ $# -gt 0 ]; do
    case $1 in
    --invenio=* | --python=* | --opensearch=*)
        set -- "${1%%=*}" "${1#*=}" "${@:2}"
        continue
        ;;
    --invenio) STATS_INVENIO_VERSION=$(value_of "$@") && shift || exit ;;
    --python) STATS_PYTHON_VERSION=$(value_of "$@") && shift || exit ;;
    --opensearch) STATS_OPENSEARCH_VERSION=$(value_of "$@") && shift || exit ;;
    -h | --help) usage && exit ;;
    *) arguments+=("$1") ;;
    esac
    shift
done
export STATS_INVENIO_VERSION STATS_PYTHON_VERSION STATS_OPENSEARCH_VERSION

source "$(dirname "${BASH_SOURCE[0]}")/dev/bootstrap.sh"
run_module dev.checks ${arguments[@]+"${arguments[@]}"}
