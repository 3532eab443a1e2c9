/* SPDX-License-Identifier: MIT */
/* Command-line options. The parse functions give EXIT_DONE, or explain and give EXIT_USAGE. */
#ifndef COMMON_ARGUMENTS_H
#define COMMON_ARGUMENTS_H

#include <getopt.h>
#include <postprice.h>

enum {
    OPTION_END = -1,
    OPTION_BAD = '?', /* already explained: exit with EXIT_USAGE */
    OPTION_HELP = 'h'
};

/*
 * getopt_long() with our messages; argv[0] is the subcommand. -h is the only short option, so give
 * the others values from 256 up. After OPTION_END the operands start at argv[optind].
 */
int next_option(int argc, char **argv, const struct option *options);

/* `option` is the name for messages, such as "--jobs". Both limits are allowed values. */
int parse_count(const char *option, const char *text, uint64_t min, uint64_t max, uint64_t *count);
int parse_number(const char *option, const char *text, double min, double max, double *number);

/* Finds `text` in `words`, which ends with NULL. */
int parse_word(const char *option, const char *text, const char *const *words, int *index);

int parse_model(const char *text, pp_model *model);
int parse_tie_rule(const char *text, pp_tie_rule *rule);
const char *model_name(pp_model model);

#endif
