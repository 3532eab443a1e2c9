#!/bin/sh
tests=$PP_SRCDIR/bindings/python/tests
# shellcheck source=common.sh
. "$tests/common.sh"

need_module distributed
run_pytest "$tests/dask_plugin" "$@"
