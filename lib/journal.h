/* Writing the journal. doc/storage.md gives its format, and replay.c reads it. */
#ifndef PP_JOURNAL_H
#define PP_JOURNAL_H

#include "job.h"
#include "quote.h"

#define PP_JOURNAL_MAGIC "PPJOURN\n"
#define PP_JOURNAL_VERSION 1
/* A record's type and the length of its payload. */
#define PP_RECORD_HEAD_SIZE 12

enum pp_record_type {
    PP_RECORD_START = 1,
    PP_RECORD_POST = 2,
    PP_RECORD_COMMIT = 3,
    PP_RECORD_ADVANCE = 4,
    PP_RECORD_FINISH = 5,
    PP_RECORD_CANCEL = 6,
    PP_RECORD_ADD = 7,
    PP_RECORD_STATE = 8,
    PP_RECORD_SPEED = 9,
};

/* What a record says. Each type uses a few of the fields. */
struct pp_event {
    enum pp_record_type type;
    size_t machine;
    /* A digest, a ticket, a state, or whether a job got a ticket. */
    uint64_t number;
    /* A time on the clock, or a starting load. */
    double time;
    double speed;
    const pp_job *job;
    /* The prices of a scheme that cannot be recomputed. */
    const double *prices;
};

/* Room for one posting's loads and prices. */
struct pp_digester {
    double *values;
    size_t capacity;
};

struct pp_journal {
    /* NULL if there is no journal. */
    pp_write_fn write;
    void *context;
    uint32_t checksum;
    unsigned char *buffer;
    size_t capacity;
    struct pp_digester digester;
};

/* Call these only if the scheduler has a journal. */
pp_status pp_journal_append(pp_scheduler *scheduler, const struct pp_event *event);
pp_status pp_journal_append_posting(pp_scheduler *scheduler);

void pp_journal_release(struct pp_journal *journal);
pp_status pp_digest_posting(struct pp_digester *digester, const struct pp_quote *quote,
                            const struct pp_fleet *fleet, uint64_t *digest);

#endif
