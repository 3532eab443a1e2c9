/* SPDX-License-Identifier: MIT */
/* The part of the command line that run and compare share. */
#ifndef REQUEST_OPTIONS_H
#define REQUEST_OPTIONS_H

#include "simulate/workload.h"

#include <stdio.h>

enum {
    OPTION_MACHINES = 256,
    OPTION_MODEL,
    OPTION_FORMAT,
    OPTION_SIZE_COLUMN,
    OPTION_ARRIVAL_COLUMN,
    OPTION_START_COLUMN,
    OPTION_END_COLUMN,
    OPTION_ESTIMATE_COLUMN,
    OPTION_WHERE,
    OPTION_TIMES_PROCESSORS,
    OPTION_SKIP,
    OPTION_JOBS,
    OPTION_ARRIVALS,
    OPTION_ESTIMATES,
    OPTION_SIZE_ERROR,
    OPTION_LOAD,
    OPTION_LEARN_SIZES,
    OPTION_TENANTS,
    OPTION_WIDE,
    OPTION_SLOTS,
    OPTION_KIND_COLUMN,
    OPTION_TENANT_COLUMN,
    OPTION_WIDTH_COLUMN,
    OPTION_WEIGHT_COLUMN,
    OPTION_MOVES,
    OPTION_JSON,
    OPTION_FIRST_OF_COMMAND
};

/* clang-format off */
/* getopt_long() took these in earlier releases. Newer options would make them ambiguous. */
#define RELEASED_ABBREVIATIONS                                                                     \
    {"a", no_argument, NULL, OPTION_ARRIVALS},                                                     \
    {"ar", no_argument, NULL, OPTION_ARRIVALS},                                                    \
    {"arr", no_argument, NULL, OPTION_ARRIVALS},                                                   \
    {"arri", no_argument, NULL, OPTION_ARRIVALS},                                                  \
    {"arriv", no_argument, NULL, OPTION_ARRIVALS},                                                 \
    {"arriva", no_argument, NULL, OPTION_ARRIVALS},                                                \
    {"arrival", no_argument, NULL, OPTION_ARRIVALS},                                               \
    {"es", no_argument, NULL, OPTION_ESTIMATES},                                                   \
    {"est", no_argument, NULL, OPTION_ESTIMATES},                                                  \
    {"esti", no_argument, NULL, OPTION_ESTIMATES},                                                 \
    {"estim", no_argument, NULL, OPTION_ESTIMATES},                                                \
    {"estima", no_argument, NULL, OPTION_ESTIMATES},                                               \
    {"estimat", no_argument, NULL, OPTION_ESTIMATES},                                              \
    {"estimate", no_argument, NULL, OPTION_ESTIMATES},                                             \
    {"l", required_argument, NULL, OPTION_LOAD},                                                   \
    {"si", required_argument, NULL, OPTION_SIZE_COLUMN},                                           \
    {"siz", required_argument, NULL, OPTION_SIZE_COLUMN},                                          \
    {"size", required_argument, NULL, OPTION_SIZE_COLUMN},                                         \
    {"size-", required_argument, NULL, OPTION_SIZE_COLUMN},                                        \
    {"mo", required_argument, NULL, OPTION_MODEL}

#define REQUEST_OPTIONS                                                                            \
    {"machines", required_argument, NULL, OPTION_MACHINES},                                        \
    {"model", required_argument, NULL, OPTION_MODEL},                                              \
    {"format", required_argument, NULL, OPTION_FORMAT},                                            \
    {"size-column", required_argument, NULL, OPTION_SIZE_COLUMN},                                  \
    {"arrival-column", required_argument, NULL, OPTION_ARRIVAL_COLUMN},                            \
    {"start-column", required_argument, NULL, OPTION_START_COLUMN},                                \
    {"end-column", required_argument, NULL, OPTION_END_COLUMN},                                    \
    {"estimate-column", required_argument, NULL, OPTION_ESTIMATE_COLUMN},                          \
    {"where", required_argument, NULL, OPTION_WHERE},                                              \
    {"times-processors", no_argument, NULL, OPTION_TIMES_PROCESSORS},                              \
    {"skip", required_argument, NULL, OPTION_SKIP},                                                \
    {"jobs", required_argument, NULL, OPTION_JOBS},                                                \
    {"arrivals", no_argument, NULL, OPTION_ARRIVALS},                                              \
    {"estimates", no_argument, NULL, OPTION_ESTIMATES},                                            \
    {"load", required_argument, NULL, OPTION_LOAD},                                                \
    {"size-error", required_argument, NULL, OPTION_SIZE_ERROR},                                    \
    {"learn-sizes", no_argument, NULL, OPTION_LEARN_SIZES},                                        \
    {"tenants", no_argument, NULL, OPTION_TENANTS},                                                \
    {"wide", no_argument, NULL, OPTION_WIDE},                                                      \
    {"slots", required_argument, NULL, OPTION_SLOTS},                                              \
    {"kind-column", required_argument, NULL, OPTION_KIND_COLUMN},                                  \
    {"tenant-column", required_argument, NULL, OPTION_TENANT_COLUMN},                              \
    {"width-column", required_argument, NULL, OPTION_WIDTH_COLUMN},                                \
    {"weight-column", required_argument, NULL, OPTION_WEIGHT_COLUMN},                              \
    {"moves", no_argument, NULL, OPTION_MOVES},                                                    \
    {"json", no_argument, NULL, OPTION_JSON},                                                      \
    {"help", no_argument, NULL, OPTION_HELP},                                                      \
    RELEASED_ABBREVIATIONS,                                                                        \
    SCHEME_SETTINGS_OPTIONS
/* clang-format on */

/* These three give an exit status. */
int request_parse(struct request *request, int option, const char *value);

/* Takes the operands that are left after the options, and checks the whole. */
int request_finish(struct request *request, int count, char **operands);

/*
 * Refuses an output that would overwrite an input, or share standard output with --json.
 * `path` may be NULL.
 */
int request_check_output(const struct request *request, const char *option, const char *path);

void request_print_help(const char *usage, const char *scheme_options, const char *output_options,
                        const char *examples);

#endif
