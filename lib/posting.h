#ifndef PP_POSTING_H
#define PP_POSTING_H

#include "scheduler.h"

#if ATOMIC_LLONG_LOCK_FREE == 2
/*
 * The oracle's last answer, which spares pp_commit() a second search. Threads may overwrite each
 * other here, so `check` ties the size to the machine, and a mixed pair merely fails to match.
 */
struct pp_memo {
    atomic_ullong machine;
    atomic_ullong check;
};

static inline uint64_t pp_memo_check(double size, size_t machine)
{
    return pp_bits_of(size) ^ (machine * PP_GOLDEN_RATIO);
}

static inline void pp_memo_set(struct pp_memo *memo, double size, size_t machine)
{
    atomic_store_explicit(&memo->machine, machine, memory_order_relaxed);
    atomic_store_explicit(&memo->check, pp_memo_check(size, machine), memory_order_relaxed);
}

static inline bool pp_memo_says(const struct pp_memo *memo, double size, size_t machine)
{
    return atomic_load_explicit(&memo->machine, memory_order_relaxed) == machine &&
           atomic_load_explicit(&memo->check, memory_order_relaxed) == pp_memo_check(size, machine);
}
#else
/* Wide atomics would need another library here, so commits search again. */
struct pp_memo {
    char unused;
};
#define pp_memo_set(memo, size, machine) ((void)(memo))
#define pp_memo_says(memo, size, machine) false
#endif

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
