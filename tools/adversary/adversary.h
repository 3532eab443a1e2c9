/* SPDX-License-Identifier: MIT */
#ifndef TOOLS_ADVERSARY_H
#define TOOLS_ADVERSARY_H

/*
 * Runs `postprice adversary`, with argv[0] the word "adversary". Prints its own help and errors,
 * and returns the exit status: 0 done, 1 failed, 2 bad usage. The caller flushes standard output.
 */
int adversary_main(int argc, char **argv);

#endif
