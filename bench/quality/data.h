/* SPDX-License-Identifier: MIT */
/* Reads the public data in the folder $PP_DATA, which bench/data/README.md describes. A file that
 * cannot be read ends the program. */
#ifndef QUALITY_DATA_H
#define QUALITY_DATA_H

#include "instance.h"

#include <stdbool.h>

/* Whether the job logs are there, and the instances with known optima. If not, they say so on
 * standard error. */
bool data_is_present(void);
bool optima_are_present(void);

enum {
    LOGS = 4,
    LOGS_WITH_REQUESTS = 3, /* the first ones */
    SERVICES = 2,
    LEAGUE_FLEETS = 4,
    STREAM_JOBS = 20000
};

extern const char *const league_fleets[LEAGUE_FLEETS];

/* All the jobs of each log in traces/, on one machine. */
void read_logs(struct instance logs[LOGS]);
void free_logs(struct instance logs[LOGS]);
/* The first STREAM_JOBS jobs of one log with their arrivals, on one machine. With `by_requests`
 * they declare their requested times. */
struct instance read_stream(size_t log, bool by_requests);
/* The same for an hour of requests to one of the services in requests/. */
struct instance read_service(size_t service, bool by_estimates);

/* The machines of a file in fleets/, or of a list such as 8x1,4x2, with room for `jobs`. */
struct instance read_fleet(const char *name, size_t jobs);
/* Gives an instance those machines in place of its own. */
void replace_fleet(struct instance *instance, const char *name);

/* `optimum` is the published one, or 0 in the league. */
typedef void visit_fn(void *context, const struct instance *instance, double optimum);

/* Each gives the number of instances visited. */
size_t visit_league(visit_fn *visit, void *context);
size_t visit_identical(visit_fn *visit, void *context);
size_t visit_unrelated(visit_fn *visit, void *context);

#endif
