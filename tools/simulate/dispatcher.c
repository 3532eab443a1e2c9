/* SPDX-License-Identifier: MIT */
/* Takes jobs through rounds as a host would. */
#include "simulate/dispatcher.h"

#include "common/containers.h"
#include "common/message.h"

#include <stdlib.h>

int dispatcher_open(struct dispatcher *dispatcher, const struct workload *workload,
                    const char *scheme)
{
    const struct request *request = workload->request;

    *dispatcher = (struct dispatcher){
        .workload = workload,
        .follows_clock = request->input.arrivals || request->input.estimates,
        .uses_estimates = request->input.estimates,
        .posts_rates = scheme_posts_rates(scheme),
    };
    timeline_start(&dispatcher->timeline, workload);

    pp_status status = scheme_settings_start(&request->settings, &dispatcher->scheduler, scheme,
                                             workload->model, workload->speeds, workload->machines);
    if (status == PP_OK)
        status = pp_posting_new(&dispatcher->posting);
    if (status == PP_OK)
        status = pp_job_new(&dispatcher->description);
    return check_status(status, scheme);
}

void dispatcher_close(struct dispatcher *dispatcher)
{
    pp_job_free(dispatcher->description);
    pp_posting_free(dispatcher->posting);
    pp_scheduler_free(dispatcher->scheduler);
    timeline_clear(&dispatcher->timeline);
    offers_clear(&dispatcher->offers);
    free(dispatcher->endings.data);
    *dispatcher = (struct dispatcher){0};
}

static pp_status report_endings(struct dispatcher *dispatcher, double until)
{
    pp_status status = PP_OK;
    struct heap_entry ending;

    while (status == PP_OK && heap_take(&dispatcher->endings, until, &ending)) {
        status = pp_scheduler_advance(dispatcher->scheduler, ending.key);
        if (status == PP_OK)
            status = pp_ticket_finish(dispatcher->scheduler, ending.value);
    }
    return status;
}

static pp_status move_clock(struct dispatcher *dispatcher, double now)
{
    pp_status status = report_endings(dispatcher, now);

    return status == PP_OK ? pp_scheduler_advance(dispatcher->scheduler, now) : status;
}

static pp_status describe(struct dispatcher *dispatcher, const struct input_job *job)
{
    double size = dispatcher->uses_estimates ? declared_size(job) : job->size;

    if (job->times)
        return pp_job_set_times(dispatcher->description, job->times,
                                dispatcher->workload->machines);
    if (job->allowed)
        return pp_job_set_restricted(dispatcher->description, size, job->allowed,
                                     job->allowed_count);
    return pp_job_set_size(dispatcher->description, size);
}

pp_status dispatcher_offer(struct dispatcher *dispatcher, const struct input_job *job,
                           size_t *machine)
{
    pp_status status = dispatcher->follows_clock ? move_clock(dispatcher, job->arrival) : PP_OK;

    if (status == PP_OK)
        status = pp_post_prices(dispatcher->scheduler, dispatcher->posting);
    if (status == PP_OK)
        status = describe(dispatcher, job);
    if (status == PP_OK)
        status = pp_agent_choose(dispatcher->posting, dispatcher->description, machine);
    return status;
}

pp_status dispatcher_commit(struct dispatcher *dispatcher, const struct input_job *job,
                            size_t machine, struct time_slot *slot)
{
    uint64_t ticket = 0;
    pp_status status =
        pp_commit(dispatcher->scheduler, dispatcher->posting, dispatcher->description, machine,
                  dispatcher->uses_estimates ? &ticket : NULL);

    if (status != PP_OK)
        return status;
    *slot = timeline_add(&dispatcher->timeline, job, machine);
    if (ticket != 0)
        heap_add(&dispatcher->endings,
                 (struct heap_entry){slot->end, dispatcher->timeline.outcome.jobs, ticket});
    return isfinite(slot->end) ? PP_OK : PP_ERR_OVERFLOW;
}

pp_status dispatcher_read_offers(struct dispatcher *dispatcher)
{
    return dispatcher->posts_rates ? offers_read(&dispatcher->offers, dispatcher->posting) : PP_OK;
}

pp_status dispatcher_drain(struct dispatcher *dispatcher)
{
    return report_endings(dispatcher, INFINITY);
}
