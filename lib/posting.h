#ifndef PP_POSTING_H
#define PP_POSTING_H

#include "memo.h"
#include "scheduler.h"

struct pp_posting {
    /* NULL until it is first posted. */
    struct pp_anchor *anchor;
    uint64_t round;
    struct pp_memo memo;
};

static inline pp_status pp_posting_check(const pp_posting *posting)
{
    if (!posting)
        return PP_ERR_NULL;
    if (!posting->anchor)
        return PP_ERR_NOT_POSTED;
    if (!posting->anchor->scheduler)
        return PP_ERR_FOREIGN;
    return posting->round == posting->anchor->scheduler->round ? PP_OK : PP_ERR_STALE;
}

#endif
