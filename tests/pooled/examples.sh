#!/bin/sh
# SPDX-License-Identifier: MIT
# Runs the examples that simulate a whole host.
set -eux
programs=$PP_BUILDDIR/tests/pooled
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$programs/held_queues" >held
grep -A 1 'starts search 2$' held | grep 'starts report 3$'

# Prices beat both common rules, in the mean flow and in the longest.
"$programs/warm_caches" >caches
awk '{ mean[$1] = $4; longest[$1] = $6 }
     function beats(rule) { return mean["prices"] < mean[rule] && longest["prices"] < longest[rule] }
     END { exit !(mean["prices"] > 0 && beats("least-loaded") && beats("by-key")) }' caches

"$programs/gpu_cluster" >whole
grep 'too-wide is refused' whole
test "$(grep -c ' ends$' whole)" = 11
# The urgent job passes the two of its width that came before it.
test "$(grep -Eo '(urgent|train-.) starts' whole | tr '\n' ,)" = \
    'urgent starts,train-a starts,train-b starts,'

# Crashes change nothing, even if they tear the journal's last record.
rm cluster.*
for minute in 4 45 100; do
    "$programs/gpu_cluster" $minute >>resumed && exit 1
    head -c $(($(wc -c <cluster.journal) - minute % 2)) cluster.journal >torn
    mv torn cluster.journal
done
"$programs/gpu_cluster" >>resumed
diff whole resumed
