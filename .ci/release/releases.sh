# shellcheck shell=bash disable=SC2034 # for the scripts that source this
# SPDX-License-Identifier: MIT
# Each release's commit, and their versions in order.
declare -A commits=([1.0.0]=b3b73c1 [1.1.0]=e927c0c [1.2.0]=72ef0c9)
mapfile -t versions < <(printf '%s\n' "${!commits[@]}" | sort -V)
