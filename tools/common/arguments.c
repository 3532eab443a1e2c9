/* SPDX-License-Identifier: MIT */
/* Parses options and their values. */
#include "common/arguments.h"

#include "common/message.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const model_names[] = {
    [PP_MODEL_RELATED] = "related",
    [PP_MODEL_IDENTICAL] = "identical",
    [PP_MODEL_RESTRICTED] = "restricted",
    [PP_MODEL_UNRELATED] = "unrelated",
    NULL,
};

static const char *const tie_rule_names[] = {
    [PP_TIE_DEFAULT] = "default", [PP_TIE_SLOWEST] = "slowest", [PP_TIE_FASTEST] = "fastest",
    [PP_TIE_RANDOM] = "random",   [PP_TIE_ROTATE] = "rotate",   NULL,
};

/* getopt_long() takes the next word as a value, even if that word is plainly an option. */
static bool took_option_as_value(char **argv)
{
    return optarg && optarg == argv[optind - 1] &&
           (strncmp(optarg, "--", 2) == 0 || strcmp(optarg, "-h") == 0);
}

int next_option(int argc, char **argv, const struct option *options)
{
    int option = getopt_long(argc, argv, ":h", options, NULL);

    if (option > UCHAR_MAX && took_option_as_value(argv)) {
        fail_usage("%s needs a value, and %s looks like an option; if it is the value, write %s=%s",
                   argv[optind - 2], optarg, argv[optind - 2], optarg);
        return OPTION_BAD;
    }
    if (option != ':' && option != '?')
        return option;
    if (option == ':')
        fail_usage("%s needs a value", argv[optind - 1]);
    else if (optopt > UCHAR_MAX || optopt == OPTION_HELP)
        fail_usage("%s: this option takes no value", argv[optind - 1]);
    else if (optopt != 0)
        fail_usage("unknown option -%c", optopt);
    else
        fail_usage("unknown or ambiguous option %s", argv[optind - 1]);
    return OPTION_BAD;
}

int parse_count(const char *option, const char *text, uint64_t min, uint64_t max, uint64_t *count)
{
    char *end;

    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || value < min || value > max)
        return fail_usage("%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                          option, min, max, text);
    *count = value;
    return EXIT_DONE;
}

int parse_number(const char *option, const char *text, double min, double max, double *number)
{
    char *end;
    double value = strtod(text, &end);

    if (end == text || *end || !(value >= min && value <= max))
        return fail_usage("%s takes a number from %g to %g, not '%s'", option, min, max, text);
    *number = value;
    return EXIT_DONE;
}

int parse_word(const char *option, const char *text, const char *const *words, int *index)
{
    char list[512] = "";

    for (int i = 0; words[i]; i++) {
        if (strcmp(text, words[i]) == 0) {
            *index = i;
            return EXIT_DONE;
        }
        const char *separator = words[i + 1] ? ", " : " or ";
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", i ? separator : "", words[i]);
    }
    return fail_usage("%s takes %s, not '%s'", option, list, text);
}

int parse_model(const char *text, pp_model *model)
{
    return parse_word("--model", text, model_names, model);
}

int parse_tie_rule(const char *text, pp_tie_rule *rule)
{
    return parse_word("--ties", text, tie_rule_names, rule);
}

const char *model_name(pp_model model)
{
    return model_names[model];
}
