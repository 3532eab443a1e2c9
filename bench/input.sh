#!/bin/bash
# SPDX-License-Identifier: MIT
# Times `postprice run` on large files of each format, and awk summing a column of the SWF one.
# Needs GNU time, and 1 GB in TMPDIR for ten million rows.
set -euo pipefail
export LC_ALL=C

postprice=${1:?usage: input.sh POSTPRICE [ROWS...]}
shift
[ $# -gt 0 ] || set -- 1000000 10000000
awk=${AWK:-awk}
fleet=125x1,125x1.5,125x2,125x3,125x4,125x6,125x8,125x12
repeats=5
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# generate FORMAT ROWS: the same seeded lognormal run times in each format.
generate() {
    awk -v format="$1" -v rows="$2" 'BEGIN {
        srand(1)
        if (format == "csv") print "name,size,arrival"
        if (format == "sacct") print "JobID|JobName|Submit|Elapsed|State"
        if (format == "matrix") print "a,b,c,d"
        for (i = 1; i <= rows; i++) {
            t = 1 + int(exp(6 + 2 * sqrt(-2 * log(1 - rand())) * cos(6.283185 * rand())))
            cpus = 2 ^ int(8 * rand())
            if (format == "swf")
                printf "%5d %8d %6d %6d %4d     -1    -1 %4d %6d    -1  1 %3d   1  -1 -1 -1 -1 -1\n",
                    i, 60 * i, i % 997, t, cpus, cpus, 2 * t, i % 211
            if (format == "list") print t
            if (format == "csv") printf "job%d,%d.25,%d\n", i, t, 60 * i
            if (format == "sacct")
                printf "%d|fit|2024-01-31T15:04:00|%02d:%02d:%02d|COMPLETED\n",
                    i, t / 3600, t / 60 % 60, t % 60
            if (format == "matrix") printf "%d,%d,inf,%d\n", t, t + cpus, 2 * t
        }
    }'
}

# measure LABEL COMMAND...: adds one run's CPU seconds and peak kilobytes to the label's file.
measure() {
    local label=$1 TIMEFORMAT='%3U %3S' cpu
    shift
    cpu=$({ time env time -f %M -o "$scratch/peak" "$@" >/dev/null 2>&3; } 3>&2 2>&1)
    echo "$cpu $(cat "$scratch/peak")" | awk '{print $1 + $2, $3}' >>"$scratch/$label.runs"
}

# report LABEL ROWS: prints the median run.
report() {
    sort -g "$scratch/$1.runs" | awk -v label="$1" -v rows="$2" -v middle=$(((repeats + 1) / 2)) '
        NR == middle {
            printf "%-8s %9d %8.3f %9.0f %9.1f\n", label, rows, $1, $1 * 1e9 / rows, $2 / 1024
        }'
    rm "$scratch/$1.runs"
}

printf '%-8s %9s %8s %9s %9s\n' input rows 'CPU s' 'ns a row' 'peak MiB'
for rows; do
    for format in swf swf.gz list csv sacct matrix; do
        machines=(--machines "$fleet")
        [ "$format" != matrix ] || machines=(--model unrelated)
        if [ "$format" = swf.gz ]; then
            generate swf "$rows" | gzip -1
        else
            generate "$format" "$rows"
        fi >"$scratch/jobs"
        for ((i = 0; i < repeats; i++)); do
            # shellcheck disable=SC2016
            [ "$format" != swf ] || measure awk "$awk" '{s+=$4} END {print s}' "$scratch/jobs"
            measure "$format" "$postprice" run "$scratch/jobs" "${machines[@]}"
        done
        [ "$format" != swf ] || report awk "$rows"
        report "$format" "$rows"
    done
done
