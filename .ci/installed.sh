# shellcheck shell=bash
# SPDX-License-Identifier: MIT
# What a user does with an installed copy. Sourced after common.sh.

# use_prefix PREFIX [LIBDIR]
use_prefix() {
    prefix=$1
    libdir=${2-$prefix/lib}
    examples=$prefix/share/doc/libpostprice/examples
    export LD_LIBRARY_PATH=$libdir PKG_CONFIG_LIBDIR=$libdir/pkgconfig
}

# build_example NAME [--static]
build_example() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs "${@:2}" postprice)
    cc -Wall -Wextra -Werror -pthread "${@:2}" -o "$1" "$examples/$1.c" "${flags[@]}"
}

check_clients() {
    build_example first_round
    expect_output "libpostprice.so.1 => $libdir/" ldd first_round
    expect_output '^the job runs on machine 2$' ./first_round

    build_example first_round --static
    expect_output '^the job runs on machine 2$' env -u LD_LIBRARY_PATH ./first_round
}

check_command() {
    local run=("$prefix/bin/postprice" run --scheme dynamic-related --json)

    expect_output "^postprice $(pkg-config --modversion postprice) " "$prefix/bin/postprice" --version
    expect_output '"jobs": *400\b' "${run[@]}" "$examples/jobs.csv" --machines "$examples/fleet.csv"

    # shellcheck disable=SC2154 # from common.sh
    local data=$top/../shared/data
    if [ -d "$data" ]; then
        expect_output '"jobs": *28481\b' "${run[@]}" "$data/traces/KTH-SP2-1996.swf" \
            --machines "$data/fleets/grid5000-2011.csv"
    else
        echo 'SKIP: the real trace, as ../shared/data is absent'
    fi
}
