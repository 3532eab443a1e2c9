# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# Sourced by each stage, which then stops at its first error and works in a scratch folder outside
# the checkout. The folder is kept if the stage fails.
set -euo pipefail
shopt -s inherit_errexit

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d -t postprice-ci.XXXXXX)
export MAKEFLAGS=${MAKEFLAGS--j$(nproc)}

# libtool is a long shell script that runs for each file, and dash starts it far sooner than bash.
export CONFIG_SHELL=/bin/dash

leave() {
    if [ "$1" = 0 ]; then
        rm -rf "$scratch"
    else
        echo "${0##*/}: failed; its files are in $scratch" >&2
    fi
}
trap 'leave $?' EXIT
cd "$scratch"

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        printf '%s\n' "$output" >&2
        fail "this failed: $*"
    }
}

# Configures the checkout into the current folder.
configure() {
    [ -f "$top/configure" ] || quietly "$top/bootstrap"
    quietly "$top/configure" --enable-werror --disable-dependency-tracking "$@"
}

# Prints a variable of the current folder's Makefile, which must not be empty.
make_variable() {
    local value
    value=$(make -s --eval="print-variable: ; @echo \$($1)" print-variable)
    [ -n "$value" ] || fail "$1 is empty"
    echo "$value"
}

# A fork for each test is slow under sanitizers and emulators. Without forks Check has no timeouts,
# so the stage "check" keeps them.
run_tests() {
    make_variable TESTS >/dev/null
    quietly make check TESTS=
    CK_FORK=no make -s check VERBOSE=1 "$@"
}

# Makes the release tarball and unpacks it as $scratch/source.
unpack_tarball() {
    mkdir "$scratch/dist" "$scratch/source"
    (cd "$scratch/dist" && configure && quietly make dist)
    tar -xf "$scratch"/dist/*.tar.gz -C "$scratch/source" --strip-components=1
}

# expect_output PATTERN COMMAND...
expect_output() {
    local output
    output=$("${@:2}")
    grep -qE -- "$1" <<<"$output" || fail "'${*:2}' did not print '$1', but: $output"
}
