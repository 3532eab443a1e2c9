/* SPDX-License-Identifier: MIT */
/* Messages for statuses, and the version. */
#include "base/common.h"

#include <stdbool.h>

const char *pp_status_message(pp_status status)
{
    static const char *const messages[] = {
        [PP_OK] = "success",
        [PP_ERR_NULL] = "a required pointer is NULL",
        [PP_ERR_NO_MEMORY] = "out of memory",
        [PP_ERR_ARGUMENT] =
            "an option, selector, weight, share, deadline or number of slots is out of range",
        [PP_ERR_UNKNOWN_SCHEME] = "no scheme has this name",
        [PP_ERR_MODEL] = "the job, setting, call, scheme and machine model do not fit each other",
        [PP_ERR_MACHINE_COUNT] =
            "the number of machines is 0, is above 67108864, or differs from the fleet's",
        [PP_ERR_SPEED] = "a speed must be a number from 1e-301 to 1e301",
        [PP_ERR_SIZE] = "a size or a time is negative, NaN, infinite or not set",
        [PP_ERR_PRICE] =
            "a price must be INFINITY or a number from -1e301 to 1e301, and a rate from 0 to 1e301",
        [PP_ERR_OVERFLOW] = "a time would overflow the limit of 1e301",
        [PP_ERR_NO_MACHINE] = "no open machine can take the job",
        [PP_ERR_STALE] = "the posting is stale: the scheduler has changed since, so post again",
        [PP_ERR_FOREIGN] = "the posting belongs to another scheduler, or to a freed one",
        [PP_ERR_NOT_POSTED] = "the posting holds no prices yet",
        [PP_ERR_MACHINE] = "no machine has this number",
        [PP_ERR_CLOSED] = "the machine is closed in this round",
        [PP_ERR_FORBIDDEN] = "the job cannot run on this machine",
        [PP_ERR_NOT_BEST] = "the machine is not the job's best choice at the posted prices",
        [PP_ERR_CLOCK] = "the time is before the clock, or is not a number up to 1e301",
        [PP_ERR_TICKET] = "the ticket is unknown, or its job was already reported",
        [PP_ERR_MACHINE_STATE] = "the machine has been removed, or must be before it is replaced",
        [PP_ERR_BUFFER] = "the buffer is too small",
        [PP_ERR_TRUNCATED] = "the stored data ends too early",
        [PP_ERR_CORRUPT] = "the stored data is damaged, or is not of this kind",
        [PP_ERR_NEWER_FORMAT] = "the stored data was written by a newer release",
        [PP_ERR_MISMATCH] = "the journal record does not follow from those before it",
        [PP_ERR_JOURNAL] = "the journal could not be written or read",
        [PP_ERR_CALLBACK] = "the pricing callback failed, or is missing",
        [PP_ERR_REENTERED] = "a callback may not change the scheduler that called it",
        [PP_ERR_DEADLINE] = "no place would end the job by its deadline",
    };
    bool is_known = status >= 0 && (size_t)status < sizeof messages / sizeof *messages;
    return is_known ? messages[status] : "unknown status";
}

const char *pp_version(void)
{
    return PP_VERSION_STRING;
}
