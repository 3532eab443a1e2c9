/* SPDX-License-Identifier: MIT */
/* `postprice schemes`: what each scheme and yardstick is for, and the models that it serves. */
#include "commands.h"
#include "common/arguments.h"
#include "common/message.h"
#include "common/scheme_settings.h"
#include "yardstick/yardstick.h"

#include <stdio.h>
#include <string.h>

static const pp_model models[] = {PP_MODEL_IDENTICAL, PP_MODEL_RELATED, PP_MODEL_RESTRICTED,
                                  PP_MODEL_UNRELATED};

static const struct {
    const char *scheme, *purpose;
} purposes[] = {
    {"greedy", "no prices: each job goes where it ends first; the baseline"},
    {"static", "prices that never change, to keep jobs off chosen machines"},
    {"dynamic-related", "the paper's, for study: a proved bound, but ends late on real logs"},
    {"guarded", "to finish a batch early, with a proved bound; needs sizes good to a tenth"},
    {"congestion", "to finish a batch early where each machine suits different jobs"},
    {"express", "to answer arriving jobs soon where the host cannot hold its queues"},
    {"overtake", "to answer arriving jobs soon where the host holds its queues"},
    {"pooled", "the same with unknown sizes, tenants, weights or jobs of many slots"},
};

static int print_help(void)
{
    puts("Usage: postprice schemes\n"
         "Say what each pricing scheme and yardstick is for, and which machine models it\n"
         "serves. 'run --scheme' takes a scheme; 'compare' tries the yardsticks too.");
    return EXIT_DONE;
}

static void print_heading(const char *kind)
{
    printf("%-28s", kind);
    for (size_t i = 0; i < COUNT_OF(models); i++)
        printf("%12s", model_name(models[i]));
    putchar('\n');
}

static void print_scheme(const char *name)
{
    printf("%-28s", name);
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const char *served = strcmp(name, default_scheme(models[i])) == 0 ? "default" : "yes";

        printf("%12s", scheme_serves(name, models[i]) ? served : "-");
    }
    putchar('\n');
    for (size_t i = 0; i < COUNT_OF(purposes); i++)
        if (strcmp(name, purposes[i].scheme) == 0)
            printf("    %s\n", purposes[i].purpose);
}

static void print_yardstick(const struct yardstick *yardstick)
{
    printf("%-28s", yardstick->name);
    for (size_t i = 0; i < COUNT_OF(models); i++)
        printf("%12s", yardstick->models & 1U << models[i] ? "yes" : "-");
    printf("\n    %s%s\n", yardstick->rule,
           yardstick->knowledge == SEES_NO_SIZES ? "; needs --arrivals" : "");
}

int schemes_main(int argc, char **argv)
{
    static const struct option options[] = {{"help", no_argument, NULL, OPTION_HELP}, {0}};
    int option = next_option(argc, argv, options);

    if (option != OPTION_END)
        return option == OPTION_HELP ? print_help() : EXIT_USAGE;
    if (optind < argc)
        return fail_usage("unexpected '%s'", argv[optind]);
    print_heading("scheme");
    for (size_t i = 0; pp_scheme_name(i); i++)
        print_scheme(pp_scheme_name(i));
    putchar('\n');
    print_heading("yardstick (sees job first)");
    for (size_t i = 0; yardstick_at(i); i++)
        print_yardstick(yardstick_at(i));
    return EXIT_DONE;
}
