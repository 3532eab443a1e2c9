/* The job's side of a round. It reads the quote and the fleet, and knows of no scheme. */
#ifndef PP_AGENT_H
#define PP_AGENT_H

#include "job.h"
#include "quote.h"

pp_status pp_agent_best(const struct pp_quote *quote, const struct pp_fleet *fleet,
                        const pp_job *job, size_t *machine);

/* PP_OK if the job may rightly choose `machine`; PP_ERR_NOT_BEST if it only could. */
pp_status pp_agent_judge(const struct pp_quote *quote, const struct pp_fleet *fleet,
                         const pp_job *job, size_t machine);

#endif
