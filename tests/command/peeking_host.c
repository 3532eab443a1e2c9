/* SPDX-License-Identifier: MIT */
/*
 * Writes to standard output a journal with one job under each scheme that the arguments name. The
 * scheme "host" cheats: it reads the next job's size.
 */
#include <postprice.h>
#include <stdio.h>

static int price_by_size(void *next_size, const double *loads, double *prices, size_t machines)
{
    (void)loads;
    prices[machines - 1] = *(const double *)next_size;
    return 0;
}

static int write_record(void *stream, const void *bytes, size_t size)
{
    return fwrite(bytes, 1, size, stream) != size;
}

int main(int argc, char **argv)
{
    const double speeds[] = {1, 2};
    double next_size = 8;
    pp_options *options = NULL;
    pp_scheduler *scheduler = NULL;
    int failed =
        argc < 2 || pp_options_new(&options) ||
        pp_options_set_price_callback(options, 1U << PP_MODEL_RELATED, price_by_size, &next_size) ||
        pp_scheduler_new(&scheduler, argv[1], speeds, 2, options) ||
        pp_scheduler_set_journal(scheduler, write_record, stdout);

    for (int i = 1; i < argc && !failed; i++)
        failed = (i > 1 && pp_scheduler_set_scheme(scheduler, argv[i])) ||
                 pp_scheduler_place(scheduler, &next_size, 1, NULL, NULL, NULL);
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    return failed;
}
