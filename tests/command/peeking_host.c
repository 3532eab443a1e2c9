/* SPDX-License-Identifier: MIT */
/* Writes to standard output the journal of a host whose own scheme reads the next job's size. */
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

int main(void)
{
    const double speeds[] = {1, 2};
    double next_size = 8;
    pp_options *options = NULL;
    pp_scheduler *scheduler = NULL;
    pp_posting *posting = NULL;
    pp_job *job = NULL;
    size_t machine;
    int failed =
        pp_options_new(&options) || pp_posting_new(&posting) || pp_job_new(&job) ||
        pp_options_set_price_callback(options, 1U << PP_MODEL_RELATED, price_by_size, &next_size) ||
        pp_scheduler_new(&scheduler, NULL, speeds, 2, options) ||
        pp_scheduler_set_journal(scheduler, write_record, stdout) ||
        pp_post_prices(scheduler, posting) || pp_job_set_size(job, next_size) ||
        pp_agent_choose(posting, job, &machine) ||
        pp_commit(scheduler, posting, job, machine, NULL);

    pp_job_free(job);
    pp_posting_free(posting);
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    return failed;
}
