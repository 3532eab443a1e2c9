/* SPDX-License-Identifier: MIT */
/* The public interface of libpostprice. The comments become its manual pages. */
#ifndef POSTPRICE_H
#define POSTPRICE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * @page postprice - balance jobs over machines with posted prices
 *
 * The library decides which machine each job goes to. The program that links it and owns the
 * machines is called the host. A machine runs one job at a time, unless it has several slots, and
 * its load is how long a new job would wait for it.
 *
 * Placing one job is a round, of three steps. pp_post_prices() fixes a price for each machine
 * before the job is known. The job takes the machine with the least load + processing time + price,
 * which pp_agent_choose() finds for it. pp_commit() then records the job on that machine. Some
 * schemes also post a rate, a charge for each unit of running time; the job then takes the least
 * load + price + time * (1 + rate).
 *
 * A scheme is a rule that sets the prices from what has happened so far. pp_scheduler_new() takes
 * one of these names:
 *
 * "pooled" is for a stream of jobs with unknown sizes, tenants, weights, deadlines, labels or
 * several slots. Similar machines share their waiting jobs. The host must hold those, and start the
 * ones that pp_scheduler_dispatch() names. It does not serve unrelated machines.
 *
 * "overtake" is for a stream whose sizes are known. Its rates let a short job go ahead of waiting
 * ones, within a limit for each. The host must hold the waiting jobs, and start the ones that
 * pp_scheduler_dispatch() names.
 *
 * "express" is for a stream when the host cannot reorder its queues. Its rates keep long jobs out
 * of the queues of short ones. It does not serve unrelated machines.
 *
 * "guarded" ends a batch soon on machines of different speeds, and within a constant of the
 * optimum. It needs sizes that are good to about a tenth, and related or identical machines.
 *
 * "greedy" posts no prices, so each job goes where it ends first. With pp_machine_next_job() it is
 * the choice for a batch whose sizes are rough.
 *
 * "congestion" steers each job to the machines that suit it, where jobs have a time for each.
 *
 * "dynamic-related" is the scheme of Feldman, Fiat and Roytman for related machines. It has a
 * constant bound too, but is slower on ordinary batches and unfit for a stream.
 *
 * "static" posts one fixed price for each machine.
 *
 * "host" is a scheme of your own: it takes prices and rates from the host's callbacks. See
 * pp_options_set_price_callback().
 *
 * Machines are numbered from 0 as the caller gave them. Loads, prices and the clock share one unit
 * of time, and a job's processing time is its size divided by the machine's speed.
 *
 * A call that fails changes nothing and, unless it says otherwise, writes to none of its outputs.
 * A pointer may be NULL only where the call says so. Arrays and strings are copied, never kept.
 *
 * The library takes no locks, and separate schedulers share nothing. Calls that take a const
 * scheduler, and calls that read its postings, may run in many threads at once. A call that takes
 * a scheduler without const must run alone among all those. Jobs, postings and options are each
 * shared in the same way.
 *
 * This places one job on a fleet of three, and gives its machine, or SIZE_MAX on failure:
 *
 * @code
 * size_t place_one(double size)
 * {
 *     const double speeds[] = {1, 1, 4};
 *     pp_scheduler *scheduler = NULL;
 *     pp_posting *posting = NULL;
 *     pp_job *job = NULL;
 *     size_t machine = 0;
 *     int failed = pp_scheduler_new(&scheduler, NULL, speeds, 3, NULL) ||
 *         pp_posting_new(&posting) || pp_job_new(&job) ||
 *         pp_post_prices(scheduler, posting) ||
 *         pp_job_set_size(job, size) ||
 *         pp_agent_choose(posting, job, &machine) ||
 *         pp_commit(scheduler, posting, job, machine, NULL);
 *     pp_job_free(job);
 *     pp_posting_free(posting);
 *     pp_scheduler_free(scheduler);
 *     return failed ? SIZE_MAX : machine;
 * }
 * @endcode
 */

/** The machines, their queues and a pricing scheme. */
typedef struct pp_scheduler pp_scheduler;
/** Settings for a new scheduler. */
typedef struct pp_options pp_options;
/** The loads and prices of one round. */
typedef struct pp_posting pp_posting;
/** What one job needs. */
typedef struct pp_job pp_job;

/** @page pp_status - results and versions */

/** The result of a call. Later releases may add causes: treat all but PP_OK as failure. */
typedef int pp_status;
enum {
    PP_OK = 0,
    PP_ERR_NULL = 1,           /**< A required pointer is NULL. */
    PP_ERR_NO_MEMORY = 2,      /**< An allocation failed. */
    PP_ERR_ARGUMENT = 3,       /**< An option, a selector or a setting is out of range. */
    PP_ERR_UNKNOWN_SCHEME = 4, /**< No scheme has this name. */
    PP_ERR_MODEL = 5,          /**< The scheme, model, job or call do not fit each other. */
    PP_ERR_MACHINE_COUNT = 6,  /**< No machines, too many, or an array of another length. */
    PP_ERR_SPEED = 7,          /**< A speed is not positive and finite. */
    PP_ERR_SIZE = 8,           /**< A size or a time is negative, NaN, infinite or not set. */
    PP_ERR_PRICE = 9,          /**< A price or a rate is NaN or out of range. */
    PP_ERR_OVERFLOW = 10,      /**< A time would exceed 1e301. */
    PP_ERR_NO_MACHINE = 11,    /**< No open machine can take the job. */
    PP_ERR_STALE = 12,         /**< The scheduler has changed since the posting: post again. */
    PP_ERR_FOREIGN = 13,       /**< The posting is another scheduler's, or a freed one's. */
    PP_ERR_NOT_POSTED = 14,    /**< The posting was never given to pp_post_prices(). */
    PP_ERR_MACHINE = 15,       /**< No machine has this number. */
    PP_ERR_CLOSED = 16,        /**< The machine is closed in this round. */
    PP_ERR_FORBIDDEN = 17,     /**< The job cannot run on this machine. */
    PP_ERR_NOT_BEST = 18,      /**< Another machine costs the job less. */
    PP_ERR_CLOCK = 19,         /**< The time is not finite, or is before the clock. */
    PP_ERR_TICKET = 20,        /**< The ticket is unknown, or its job was already reported. */
    PP_ERR_MACHINE_STATE = 21, /**< The machine is removed, or is not and must be. */
    PP_ERR_BUFFER = 22,        /**< The buffer is too small. */
    PP_ERR_TRUNCATED = 23,     /**< The stored data ends too early. */
    PP_ERR_CORRUPT = 24,       /**< The stored data is damaged, or is not of this kind. */
    PP_ERR_NEWER_FORMAT = 25,  /**< The stored data needs a later release. */
    PP_ERR_MISMATCH = 26,      /**< A journal record does not follow from those before it. */
    PP_ERR_JOURNAL = 27,       /**< A journal callback reported a failure. */
    PP_ERR_CALLBACK = 28,      /**< The pricing callback failed, or is missing. */
    PP_ERR_REENTERED = 29,     /**< A callback tried to change the scheduler that called it. */
    PP_ERR_DEADLINE = 30       /**< No place would end the job by its deadline. */
};

/** Describes a status in a static string, never NULL. */
const char *pp_status_message(pp_status status);

/** The release that this header belongs to. */
#define PP_VERSION_MAJOR 1
#define PP_VERSION_MINOR 3
#define PP_VERSION_PATCH 0
#define PP_VERSION_STRING "1.3.0"

/** Gives the release of the library in use, as a static string such as "1.3.0". */
const char *pp_version(void);

/** @page pp_options - settings for a new scheduler */

/** What a job's processing time depends on. */
typedef int pp_model;
enum {
    PP_MODEL_RELATED = 0,    /**< Size divided by speed. The default. */
    PP_MODEL_IDENTICAL = 1,  /**< The same, with all speeds equal. */
    PP_MODEL_RESTRICTED = 2, /**< Size divided by speed, on the machines that the job allows. */
    PP_MODEL_UNRELATED = 3   /**< A time for each machine; speeds play no part. */
};

/** Which machine pp_agent_choose() names when several cost the same. */
typedef int pp_tie_rule;
enum {
    PP_TIE_DEFAULT = 0, /**< A fixed order of the machines. */
    PP_TIE_SLOWEST = 1, /**< The one on which the job runs longest. */
    PP_TIE_FASTEST = 2, /**< The one on which the job runs shortest. */
    PP_TIE_RANDOM = 3,  /**< One drawn from the seed and the number of jobs so far. */
    PP_TIE_ROTATE = 4   /**< Equal machines in turn, so that an idle fleet is used evenly. */
};

/**
 * Makes options that hold the defaults. Free them with pp_options_free().
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY
 */
pp_status pp_options_new(pp_options **out);

/** Frees options, or does nothing for NULL. Schedulers made from them are not affected. */
void pp_options_free(pp_options *options);

/**
 * Sets the machine model.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_options_set_model(pp_options *options, pp_model model);

/**
 * Sets the tie rule.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_options_set_tie_rule(pp_options *options, pp_tie_rule rule);

/**
 * Sets the seed of PP_TIE_RANDOM and of random static prices. The default is 0.
 * @errors PP_ERR_NULL
 */
pp_status pp_options_set_seed(pp_options *options, uint64_t seed);

/**
 * With `accept` other than 0, pp_commit() takes any open machine that the job can run on, and
 * counts in PP_COUNT_NOT_BEST the choices that were not the best. Those void the scheme's bound.
 * @errors PP_ERR_NULL
 */
pp_status pp_options_set_accept_any_choice(pp_options *options, int accept);

/**
 * Sets the slack of "dynamic-related", from 1e-6 to 1000. The default is 0.01.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_options_set_epsilon(pp_options *options, double epsilon);

/**
 * Gives "dynamic-related" its first estimate of the optimal makespan. With 0, the default, it
 * takes one from the first job. An estimate above the optimum takes the optimum's place in the
 * scheme's bound.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_options_set_first_estimate(pp_options *options, double estimate);

/**
 * Gives "static" its prices, one a machine; INFINITY closes a machine, and one that joins later
 * costs 0. Without this call each price is drawn from the seed, between 0 and 1.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MACHINE_COUNT, PP_ERR_PRICE
 */
pp_status pp_options_set_static_prices(pp_options *options, const double *prices, size_t machines);

/**
 * With `learn` other than 0 the speeds given for new machines are first guesses, in any one unit,
 * and finished tickets correct them. Advance the clock before each commit and each finish.
 * pp_machine_get() and pp_machine_set_speed() deal in the corrected speeds. An unused machine's
 * speed is raised now and then until it draws a job, to find out whether it has become faster.
 * pp_scheduler_new() gives PP_ERR_MODEL unless the model is the related or the restricted one.
 * @errors PP_ERR_NULL
 */
pp_status pp_options_set_learn_speeds(pp_options *options, int learn);

/**
 * With `block` NULL, gives `size` bytes aligned as malloc() aligns them, or NULL if there are none.
 * Otherwise frees `block`; `size` is then 0 and the result is ignored. It must not call the
 * library.
 */
typedef void *(*pp_allocate_fn)(void *context, void *block, size_t size);

/**
 * Supplies all the memory of a scheduler that is made, restored or replayed with these options.
 * NULL selects the C library's allocator, which always serves options, postings and jobs. `context`
 * may be NULL. It must outlive the scheduler and the postings that point at it, since the last of
 * them to go frees a small block.
 * @errors PP_ERR_NULL
 */
pp_status pp_options_set_allocator(pp_options *options, pp_allocate_fn allocate, void *context);

/** @page pp_host_scheme - a pricing scheme of your own */

/**
 * Fills `prices` from the past alone and returns 0, or returns another value to fail the posting.
 * It runs once a round, however often that round is posted. The prices start as 0, and INFINITY
 * closes a machine. The library closes drained and removed machines, and shifts all prices so
 * that the lowest is 0.
 */
typedef int (*pp_price_fn)(void *context, const double *loads, double *prices, size_t machines);

/** Learns of a commit that has succeeded: the job takes `time` on `machine`. */
typedef void (*pp_observe_fn)(void *context, size_t machine, double time);

/**
 * Supplies the scheme "host", which becomes the default for these options. `models` has the bit
 * 1 << model for each model that it serves. `context`, which may be NULL, must outlive the
 * scheduler. A callback may read its scheduler, but must not free it, and gets PP_ERR_REENTERED
 * if it tries to change it.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_options_set_price_callback(pp_options *options, unsigned models, pp_price_fn price,
                                        void *context);

/**
 * Lets the scheme "host" post rates. `rate` runs after the price callback and in the same way, but
 * fills the rates, which start as 0 and may be up to 1e301. `rate` and `context` may be NULL.
 * @errors PP_ERR_NULL
 */
pp_status pp_options_set_rate_callback(pp_options *options, pp_price_fn rate, void *context);

/**
 * Lets the scheme "host" follow the commits. `observe` and `context` may be NULL.
 * @errors PP_ERR_NULL
 */
pp_status pp_options_set_observe_callback(pp_options *options, pp_observe_fn observe,
                                          void *context);

/** @page pp_scheduler - create a scheduler and read its state */

/**
 * Names the built-in scheme number `index`, counted from 0, in a static string. Gives NULL past
 * the last.
 */
const char *pp_scheme_name(size_t index);

/**
 * Makes a scheduler of 1 to 2^26 idle machines, with its clock at 0. Free it with
 * pp_scheduler_free(). `options` may be NULL for the defaults. `scheme` may be NULL for the model's
 * default: "guarded" for related and identical machines, "greedy" for restricted and "congestion"
 * for unrelated ones. `speeds` may be NULL for identical and unrelated machines.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_UNKNOWN_SCHEME, PP_ERR_MODEL, PP_ERR_MACHINE_COUNT,
 * PP_ERR_SPEED, PP_ERR_NO_MACHINE, PP_ERR_CALLBACK
 */
pp_status pp_scheduler_new(pp_scheduler **out, const char *scheme, const double *speeds,
                           size_t machines, const pp_options *options);

/** Frees a scheduler, or does nothing for NULL. Its postings may outlive it. */
void pp_scheduler_free(pp_scheduler *scheduler);

/**
 * Gives the scheme's name, as a static string, and the model. Either output may be NULL.
 * @errors PP_ERR_NULL
 */
pp_status pp_scheduler_get_scheme(const pp_scheduler *scheduler, const char **name,
                                  pp_model *model);

/**
 * Goes on under the named scheme, by this release's rules. Machines, queues, tickets, holds and
 * learnt speeds are kept. The scheme starts afresh on the present loads, and postings become stale.
 *
 * A scheduler that is restored or replayed keeps the rules of the release that made it, faults
 * included. PP_COUNT_RULES tells which: 1 to 3 for releases 1.0 to 1.2, and 4 for this one. To
 * bring it up to date, call this with the name that pp_scheduler_get_scheme() gives.
 *
 * Given static prices, epsilon and the first estimate are kept if the scheme stays the same, and
 * otherwise take their defaults. The scheme "host" needs the callbacks to have been in the options
 * with which the scheduler was made, restored or replayed.
 *
 * On the way to "pooled", the first job of each queue goes on running, unless the caller uses
 * pp_scheduler_dispatch() and that has yet to name it. On the way from it, each job's expected size
 * becomes its size. That gives PP_ERR_MODEL while there is a setting that only "pooled" honours, an
 * open job with a tenant or labels, a waiting one with a weight or a deadline, one that no machine
 * can run, or a machine that runs several.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_UNKNOWN_SCHEME, PP_ERR_MODEL, PP_ERR_OVERFLOW,
 * PP_ERR_JOURNAL, PP_ERR_CALLBACK, PP_ERR_REENTERED
 */
pp_status pp_scheduler_set_scheme(pp_scheduler *scheduler, const char *scheme);

/** What pp_scheduler_get_count() reads. */
typedef int pp_count;
enum {
    PP_COUNT_MACHINES = 0, /**< Machine numbers: the length of every array of machines. */
    PP_COUNT_JOBS = 1,     /**< Jobs ever committed. */
    PP_COUNT_TICKETS = 2,  /**< Tickets not yet spent. */
    PP_COUNT_NOT_BEST = 3, /**< Accepted choices that were not the job's best. */
    PP_COUNT_PHASE = 4,    /**< The scheme's phase since it last started afresh, or 0 for none. */
    PP_COUNT_RULES = 5     /**< The format whose rules apply: see pp_scheduler_set_scheme(). */
};

/**
 * Reads a counter.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_scheduler_get_count(const pp_scheduler *scheduler, pp_count which, uint64_t *value);

/** What pp_scheduler_get_time() reads. */
typedef int pp_time;
enum {
    PP_TIME_CLOCK = 0,       /**< The time of the last advance or rebase. */
    PP_TIME_MAKESPAN = 1,    /**< The time on the clock at which the last job or hold ends. */
    PP_TIME_LOWER_BOUND = 2, /**< No schedule is shorter for the jobs committed since the scheme
                                  last started afresh, taken as declared and all at once. */
    PP_TIME_ESTIMATE = 3     /**< The scheme's estimate of that optimum, or 0 for none. */
};

/**
 * Reads a time.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_scheduler_get_time(const pp_scheduler *scheduler, pp_time which, double *value);

/**
 * Reads each machine's load: how long a job committed now would wait there.
 * @errors PP_ERR_NULL, PP_ERR_MACHINE_COUNT
 */
pp_status pp_scheduler_get_loads(const pp_scheduler *scheduler, double *loads, size_t machines);

/**
 * @page pp_job - describe a job
 *
 * pp_job_set_size(), pp_job_set_restricted() and pp_job_set_times() start a description, and put
 * all else back to its default. The other setters add to it. Only the scheme "pooled" honours
 * those: under any other, a round gives PP_ERR_MODEL unless all are at their defaults.
 */

/**
 * Makes a job with no size yet. Free it with pp_job_free(). It can be used again and again.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY
 */
pp_status pp_job_new(pp_job **out);

/** Frees a job, or does nothing for NULL. */
void pp_job_free(pp_job *job);

/**
 * Describes a job that any machine can run, in any model but the unrelated one. 0 is a size.
 * @errors PP_ERR_NULL, PP_ERR_SIZE
 */
pp_status pp_job_set_size(pp_job *job, double size);

/**
 * Describes a job for the restricted model. `allowed` lists machine numbers, in any order.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MACHINE_COUNT, PP_ERR_SIZE, PP_ERR_NO_MACHINE
 */
pp_status pp_job_set_restricted(pp_job *job, double size, const size_t *allowed, size_t count);

/**
 * Describes a job for the unrelated model: its time on each machine, INFINITY if it has none.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MACHINE_COUNT, PP_ERR_SIZE, PP_ERR_NO_MACHINE
 */
pp_status pp_job_set_times(pp_job *job, const double *times, size_t machines);

/**
 * Names the job's kind, such as a hash of its program or route. Its size is then multiplied by a
 * factor that is learnt from the kind's finished tickets, so a caller with no sizes gives 1. With
 * 0, the default, the size is trusted. All tenants share a kind's factor. Beyond 131,072 kinds, the
 * one that was reported longest ago is forgotten.
 * @errors PP_ERR_NULL
 */
pp_status pp_job_set_kind(pp_job *job, uint64_t kind);

/**
 * Names the job's tenant; the default is 0. Tenants with waiting jobs get work in proportion to
 * their shares, and a job goes ahead only of its own tenant's. See pp_tenant_set_share().
 * @errors PP_ERR_NULL
 */
pp_status pp_job_set_tenant(pp_job *job, uint64_t tenant);

/**
 * Says what a unit of the job's time is worth, from 1e-9 to 1e9; the default is 1. A job of weight
 * 10 goes ahead as if it were a tenth as long. It gives its tenant no larger share.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_job_set_weight(pp_job *job, double weight);

/**
 * Gives the longest that the job may take from its commit to its end: 0 or more, and by default
 * INFINITY. A round gives PP_ERR_DEADLINE unless some place is sure to end it in time, if the
 * expected sizes are true. Once committed it is not passed beyond its deadline. It is never
 * dropped, so cancel it if it is of no use late.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_job_set_deadline(pp_job *job, double within);

/**
 * Gives the bits that the job's machine must all have; the default is 0. See
 * pp_machine_set_labels().
 * @errors PP_ERR_NULL
 */
pp_status pp_job_set_labels(pp_job *job, uint64_t needs);

/**
 * Gives the number of slots that the job holds on one machine, at least 1 and by default 1. Its
 * running time is its size divided by the speed, whatever its width. A round gives
 * PP_ERR_NO_MACHINE if no machine has that many.
 * @errors PP_ERR_NULL, PP_ERR_ARGUMENT
 */
pp_status pp_job_set_width(pp_job *job, size_t slots);

/** @page pp_round - post prices, choose a machine, commit */

/**
 * Makes an empty posting, to be used for many rounds. Free it with pp_posting_free().
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY
 */
pp_status pp_posting_new(pp_posting **out);

/** Frees a posting, or does nothing for NULL. */
void pp_posting_free(pp_posting *posting);

/**
 * Fixes this round's prices and points `posting` at them. Posting again gives the same prices until
 * the scheduler changes; after that, every call on the posting gives PP_ERR_STALE until it is
 * posted anew. Gives PP_ERR_NO_MACHINE if every machine is drained, removed or closed.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_PRICE, PP_ERR_NO_MACHINE, PP_ERR_JOURNAL,
 * PP_ERR_CALLBACK, PP_ERR_REENTERED
 */
pp_status pp_post_prices(pp_scheduler *scheduler, pp_posting *posting);

/**
 * Reads every machine's load and price. Either array may be NULL. A closed machine's price is
 * INFINITY; a scheme may close active machines, idle ones too, that it does not want the job on.
 * Under every scheme but "static" the lowest price is 0. These are the terms at the back of each
 * queue: only pp_posting_read_offers() gives rates, and the places ahead of waiting jobs.
 * @errors PP_ERR_NULL, PP_ERR_MACHINE_COUNT, PP_ERR_STALE, PP_ERR_FOREIGN, PP_ERR_NOT_POSTED
 */
pp_status pp_posting_read(const pp_posting *posting, double *loads, double *prices,
                          size_t machines);

/**
 * Reads one machine's load and price, say to bill a job. Either output may be NULL.
 * @errors PP_ERR_NULL, PP_ERR_STALE, PP_ERR_FOREIGN, PP_ERR_NOT_POSTED, PP_ERR_MACHINE
 */
pp_status pp_posting_read_machine(const pp_posting *posting, size_t machine, double *load,
                                  double *price);

/**
 * Reads the machines among which a job's best choice lies, with their loads, prices and rates. The
 * least load + price + time * (1 + rate) among them is always accepted by pp_commit(), and
 * pp_agent_choose() always names one of them. Any array may be NULL; with all NULL it only counts.
 * `count` gets the number of offers, also with PP_ERR_BUFFER when that exceeds `capacity`.
 *
 * There is at most one offer for each speed and lane. In the restricted and unrelated models, and
 * under "static" and "host", every open machine is one. The call takes time in proportion to their
 * number, or under those two schemes to the fleet.
 *
 * Under "overtake" the places ahead of waiting jobs follow, so a machine may appear several times.
 * Such an offer's load is the wait at that place. There are a few dozen of them, or in the
 * restricted and unrelated models up to eight for each machine.
 *
 * Under "pooled" they are the offers to a job that has only a size: the back of each pool's line,
 * each followed by up to 8 places ahead. They are on the pool's machine that is free first, which
 * is the one that pp_agent_choose() compares, or in the restricted model on every machine.
 * pp_agent_quote() gives any other job its terms.
 * @errors PP_ERR_NULL, PP_ERR_STALE, PP_ERR_FOREIGN, PP_ERR_NOT_POSTED, PP_ERR_BUFFER
 */
pp_status pp_posting_read_offers(const pp_posting *posting, size_t *machines, double *loads,
                                 double *prices, double *rates, size_t capacity, size_t *count);

/**
 * Finds the machine on which load + price + time * (1 + rate) is least for this job. Under "pooled"
 * it names a machine of the pool with the least weight * (load + price + time) + rate * time *
 * width, and the job may start on another.
 * @errors PP_ERR_NULL, PP_ERR_MODEL, PP_ERR_MACHINE_COUNT, PP_ERR_SIZE, PP_ERR_OVERFLOW,
 * PP_ERR_NO_MACHINE, PP_ERR_STALE, PP_ERR_FOREIGN, PP_ERR_NOT_POSTED, PP_ERR_MACHINE,
 * PP_ERR_DEADLINE
 */
pp_status pp_agent_choose(const pp_posting *posting, const pp_job *job, size_t *machine);

/**
 * Gives the terms of the place that pp_agent_choose() finds: the job's expected wait and running
 * time there, and its charge, which is weight * price + rate * time * width. Any output may be
 * NULL. It works under every scheme.
 * @errors PP_ERR_NULL, PP_ERR_MODEL, PP_ERR_MACHINE_COUNT, PP_ERR_SIZE, PP_ERR_OVERFLOW,
 * PP_ERR_NO_MACHINE, PP_ERR_STALE, PP_ERR_FOREIGN, PP_ERR_NOT_POSTED, PP_ERR_MACHINE,
 * PP_ERR_DEADLINE
 */
pp_status pp_agent_quote(const pp_posting *posting, const pp_job *job, double *wait, double *time,
                         double *charge);

/**
 * Queues the job on `machine`, which must be its best choice within rounding, and ends the round.
 * The job goes to the back of the queue, or under "overtake" to its best place there. Under
 * "pooled" a job with a ticket takes its best place in the machine's pool, and waits to be started.
 *
 * With `ticket` NULL no record is kept, and the job is taken to run on `machine` and end on time;
 * it counts as time * width / slots on all of its slots. Otherwise the job gets a ticket, never 0,
 * and keeps its machine busy until the ticket is spent.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MODEL, PP_ERR_MACHINE_COUNT, PP_ERR_SIZE,
 * PP_ERR_OVERFLOW, PP_ERR_STALE, PP_ERR_FOREIGN, PP_ERR_NOT_POSTED, PP_ERR_MACHINE, PP_ERR_CLOSED,
 * PP_ERR_FORBIDDEN, PP_ERR_NOT_BEST, PP_ERR_JOURNAL, PP_ERR_REENTERED, PP_ERR_DEADLINE
 */
pp_status pp_commit(pp_scheduler *scheduler, const pp_posting *posting, const pp_job *job,
                    size_t machine, uint64_t *ticket);

/**
 * Runs a whole round for each of `count` sizes in turn, with the prices, choices and journal of the
 * three steps. `machines` and `tickets` get an entry for each job; either may be NULL, `tickets`
 * with the meaning that it has for pp_commit().
 *
 * A bad size is refused before any job is placed. If a later round fails, those before it stand.
 * `placed`, which may be NULL, gets their number, also on failure.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MODEL, PP_ERR_SIZE, PP_ERR_PRICE, PP_ERR_OVERFLOW,
 * PP_ERR_NO_MACHINE, PP_ERR_JOURNAL, PP_ERR_CALLBACK, PP_ERR_REENTERED
 */
pp_status pp_scheduler_place(pp_scheduler *scheduler, const double *sizes, size_t count,
                             size_t *machines, uint64_t *tickets, size_t *placed);

/** @page pp_clock - advance time, start jobs and report on them */

/**
 * Starts a waiting job in a free slot and names both, or gives ticket 0 and leaves `machine` alone
 * if nothing should start now. It is for a caller that holds the jobs itself and commits them with
 * tickets. After any change, an advance included, call it until it gives 0. It names each job once,
 * and postings then become stale.
 *
 * It works under every scheme. Under any but "pooled" it names the first job of each queue, and
 * then moves jobs to free machines as pp_machine_next_job() does, also those with a list of
 * machines. It cannot tell which jobs that call has named there, so use one of the two.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_scheduler_dispatch(pp_scheduler *scheduler, uint64_t *ticket, size_t *machine);

/**
 * Moves the clock to `now`, so that loads drain. A step back is refused with PP_ERR_CLOCK; the same
 * time again changes nothing. The scheme starts afresh whenever all machines fall idle.
 *
 * A job with a ticket that is late is expected to need its lateness again, or an eighth of its time
 * if that is more; under "pooled" all of its time if it has a kind, and else a thousandth. The
 * guess is renewed once half of it has passed.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_CLOCK, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_scheduler_advance(pp_scheduler *scheduler, double now);

/**
 * Tells the scheduler that the caller's clock has jumped, forwards or back, as after a restart. The
 * clock now reads `now`, and `elapsed` is the time that has really passed since the last advance.
 * Loads drain by `elapsed` alone.
 *
 * It also cures a timestamp in the wrong unit. Say that the clock read 100, and was then advanced
 * to 101000 in place of 101. A rebase with `now` 102 and `elapsed` 1 puts the loads back as if the
 * advance had gone to 101, and the scheme starts afresh. An advance is taken back only if it went
 * from `now` or earlier to at least 500 times `now`, and `now` is above `elapsed`. If other
 * advances have followed it, all of them must read as a time from `now` / 2 to `now` in a unit that
 * is 1e3, 1e6 or 1e9 times smaller. Nothing from before a call of pp_scheduler_set_epoch() is taken
 * back.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_OVERFLOW, PP_ERR_CLOCK, PP_ERR_JOURNAL,
 * PP_ERR_REENTERED
 */
pp_status pp_scheduler_rebase(pp_scheduler *scheduler, double now, double elapsed);

/**
 * Reports that a job has ended, early or late, at the time on the clock. The jobs behind it move
 * up, and the ticket is spent. If it overtook an older ticket, that job is taken to have waited.
 * Under "pooled" a job that has not been started teaches nothing, but counts as a success of the
 * machine that it chose.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_TICKET, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_ticket_finish(pp_scheduler *scheduler, uint64_t ticket);

/**
 * Withdraws a job, running or waiting, and spends its ticket. The jobs behind it move up. Unlike
 * pp_ticket_finish() on a machine's oldest ticket, it leaves the work queued ahead of the job.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_TICKET, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_ticket_cancel(pp_scheduler *scheduler, uint64_t ticket);

/**
 * Reports that the machine failed a job, and spends its ticket as pp_ticket_cancel() does. No speed
 * is learnt from it.
 *
 * A machine that fails jobs at once would look idle and draw them all, so it is held back: it shows
 * extra load, which sends jobs elsewhere unless they have nowhere better to go. After one failure
 * the extra load is twice the job's time. It doubles with each further failure in a row, up to 32
 * times the job's time, and then also includes twice the time since the previous failure.
 *
 * The hold drains as the clock advances. It ends early when the machine finishes a job, or when the
 * fleet has taken a number of jobs for each of its machines: 2 after one failure, doubling up
 * to 32. Failures often share a cause, so when a machine finishes a job after three or more in a
 * row, all other holds end too.
 *
 * Under "pooled" a held machine starts only jobs that no other can run. And a failure holds no
 * machine that has finished a job since this job's kind began to fail everywhere.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_TICKET, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_ticket_fail(pp_scheduler *scheduler, uint64_t ticket);

/**
 * @page pp_machine - change the fleet
 *
 * A machine keeps its number until it is replaced. Every change but a slight one of speed starts
 * the scheme afresh on the present loads.
 */

/** Whether a machine takes jobs. */
typedef int pp_machine_state;
enum {
    PP_MACHINE_ACTIVE = 0,  /**< It takes jobs. */
    PP_MACHINE_DRAINED = 1, /**< It takes no new job and works off those that it has. */
    PP_MACHINE_REMOVED = 2  /**< It is gone for good, and its load is 0. */
};

/**
 * Adds an active machine that is busy for `load` from now, and gives it the next number. `machine`
 * may be NULL. In the unrelated model `speed` is ignored.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MODEL, PP_ERR_MACHINE_COUNT, PP_ERR_SPEED,
 * PP_ERR_SIZE, PP_ERR_OVERFLOW, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_add(pp_scheduler *scheduler, double speed, double load, size_t *machine);

/**
 * Does what pp_machine_add() does, with the number of a removed machine. The newcomer inherits no
 * work, failures, learnt speed or given static price. The old machine's tickets can still be spent,
 * to no effect on the new one, but pp_machine_list_jobs() does not list them.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MODEL, PP_ERR_SPEED, PP_ERR_SIZE, PP_ERR_OVERFLOW,
 * PP_ERR_MACHINE, PP_ERR_MACHINE_STATE, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_replace(pp_scheduler *scheduler, size_t machine, double speed, double load);

/**
 * Drains, resumes or removes a machine. Draining a drained machine, or resuming an active one,
 * changes nothing. The tickets of a removed machine stay valid: list them with
 * pp_machine_list_jobs(), commit each job again, and cancel its old ticket.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_ARGUMENT, PP_ERR_MACHINE, PP_ERR_MACHINE_STATE,
 * PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_set_state(pp_scheduler *scheduler, size_t machine, pp_machine_state state);

/**
 * Changes a related or restricted machine's speed, and with it the time that its queue needs. The
 * scheme goes on from a change by a factor of 1.25 or less, unless PP_COUNT_RULES is 1.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MODEL, PP_ERR_SPEED, PP_ERR_OVERFLOW,
 * PP_ERR_MACHINE, PP_ERR_MACHINE_STATE, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_set_speed(pp_scheduler *scheduler, size_t machine, double speed);

/**
 * Lets a machine run up to `slots` jobs at once, from 1 to 1,048,576, each at the machine's speed.
 * A new machine has 1. Any other number needs the scheme "pooled".
 *
 * No change of slots, labels or state stops a running job or loses a waiting one. A job that its
 * pool can no longer run joins the back of one that can. If there is none, it waits until there is,
 * or until it is cancelled.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_ARGUMENT, PP_ERR_MODEL, PP_ERR_MACHINE,
 * PP_ERR_MACHINE_STATE, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_set_slots(pp_scheduler *scheduler, size_t machine, size_t slots);

/**
 * Gives a machine its labels: a bit for each thing that jobs may need, such as a GPU or a region. A
 * new machine has 0. Any other value needs the scheme "pooled".
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MODEL, PP_ERR_MACHINE, PP_ERR_MACHINE_STATE,
 * PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_set_labels(pp_scheduler *scheduler, size_t machine, uint64_t labels);

/**
 * Sets a tenant's share of the fleet, relative to the others': from 1e-9 to 1e9, and by default 1.
 * Any other share needs the scheme "pooled", and is kept until it is set to 1 again. Of the tenants
 * with share 1 and no open job, the 131,072 that were last active are remembered. A raised share
 * counts at once.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_ARGUMENT, PP_ERR_MODEL, PP_ERR_JOURNAL,
 * PP_ERR_REENTERED
 */
pp_status pp_tenant_set_share(pp_scheduler *scheduler, uint64_t tenant, double share);

/**
 * Reads a machine's speed and state. Either output may be NULL.
 * @errors PP_ERR_NULL, PP_ERR_MACHINE
 */
pp_status pp_machine_get(const pp_scheduler *scheduler, size_t machine, double *speed,
                         pp_machine_state *state);

/**
 * Lists a machine's jobs that hold tickets, in queue order, with their sizes (in the unrelated
 * model, their times). Either array may be NULL; with both NULL it only counts. `count` gets the
 * number of jobs, also with PP_ERR_BUFFER when that exceeds `capacity`. Under "pooled" a machine
 * has only the jobs that it has started, and those that wait are not lost with it.
 * @errors PP_ERR_NULL, PP_ERR_MACHINE, PP_ERR_BUFFER
 */
pp_status pp_machine_list_jobs(const pp_scheduler *scheduler, size_t machine, uint64_t *tickets,
                               double *sizes, size_t capacity, size_t *count);

/**
 * Gives the ticket of the job that `machine` should be running, which is the first of its queue, or
 * 0 for none. It is for a caller that holds the jobs itself and starts one at a time on a machine.
 * Ask after a commit to the machine, and after a report on its job.
 *
 * If the machine is active and has no load, it first takes over the waiting job that gains most by
 * moving here, if any would end sooner. So ask for idle machines too, whenever jobs may be held up
 * elsewhere. The job keeps its ticket, and postings become stale. Only jobs described with
 * pp_job_set_size() move, and never the first of a queue. A removed machine gives 0.
 *
 * It works under every scheme, and nothing moves unless it or pp_scheduler_dispatch() is called.
 * Under "pooled" it gives a job that the machine is running, or else starts one there.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_MACHINE, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_machine_next_job(pp_scheduler *scheduler, size_t machine, uint64_t *ticket);

/** @page pp_snapshot - save, restore and journal a scheduler */

/**
 * Writes a snapshot, which is the same bytes on every architecture. `size` gets its length, also
 * with PP_ERR_BUFFER when that exceeds `capacity`. With `buffer` NULL it only measures.
 * @errors PP_ERR_NULL, PP_ERR_BUFFER
 */
pp_status pp_scheduler_save(const pp_scheduler *scheduler, void *buffer, size_t capacity,
                            size_t *size);

/**
 * Makes a scheduler from a snapshot. It posts the prices that the saved one would have, knows its
 * tickets, and has no journal. Of `options`, which may be NULL, only the callbacks and the
 * allocator are used: the scheme "host" cannot post without them, and its own state is the host's
 * to save.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_TRUNCATED, PP_ERR_CORRUPT, PP_ERR_NEWER_FORMAT
 */
pp_status pp_scheduler_restore(pp_scheduler **out, const void *snapshot, size_t size,
                               const pp_options *options);

/**
 * Sets the tickets from now on apart from those of earlier lives, which jobs placed after a
 * snapshot may still hold. Call it after each restore, with a number that is kept outside the
 * snapshot and raised at each start. It must exceed the stored epoch, which is 0 at first.
 * Call it before pp_scheduler_rebase().
 *
 * Two epochs share no ticket unless both are above 0 and they differ by a multiple of 65,536. Under
 * an epoch, at most 2^26 tickets are open at once, and a spent one does not recur within 2^21 - 1.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_ARGUMENT, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_scheduler_set_epoch(pp_scheduler *scheduler, uint64_t epoch);

/**
 * Appends one record to the journal and returns 0, or returns another value to fail the call that
 * made the record. After a failure, take back any part that was written, or start a new journal.
 */
typedef int (*pp_write_fn)(void *context, const void *bytes, size_t size);

/**
 * Starts a new journal, in place of any other, or with `write` NULL stops journaling. The journal
 * opens with a snapshot; every later posting and change is written before it takes effect, and a
 * posting then costs a pass over its offers. Postings made before this call become stale.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_JOURNAL, PP_ERR_REENTERED
 */
pp_status pp_scheduler_set_journal(pp_scheduler *scheduler, pp_write_fn write, void *context);

/**
 * Makes a scheduler from a journal, recomputing every posting and checking every choice.
 *
 * `records` and `used` get the number and the total length of the good records, also on failure,
 * when the record after them is at fault. A last record torn by a crash is not a failure: it is
 * left out, and `used` is less than `size`. `records` may be NULL.
 *
 * `options`, which may be NULL, supplies the callbacks as for pp_scheduler_restore(); the observer
 * is told of each commit. A choice that was not the best gives PP_ERR_NOT_BEST unless `options`
 * accepts any choice.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_NOT_BEST, PP_ERR_TRUNCATED, PP_ERR_CORRUPT,
 * PP_ERR_NEWER_FORMAT, PP_ERR_MISMATCH
 */
pp_status pp_scheduler_replay(pp_scheduler **out, const void *journal, size_t size,
                              const pp_options *options, uint64_t *records, size_t *used);

/**
 * Copies up to `capacity` further bytes of a journal to `bytes`, sets `size` to their number, which
 * is 0 only at the end, and returns 0. Any other value fails the replay.
 */
typedef int (*pp_read_fn)(void *context, void *bytes, size_t capacity, size_t *size);

/**
 * Does what pp_scheduler_replay() does, on a journal of any length that `read` supplies piece by
 * piece. Its memory follows the scheduler's state. `context` may be NULL.
 * @errors PP_ERR_NULL, PP_ERR_NO_MEMORY, PP_ERR_NOT_BEST, PP_ERR_TRUNCATED, PP_ERR_CORRUPT,
 * PP_ERR_NEWER_FORMAT, PP_ERR_MISMATCH, PP_ERR_JOURNAL
 */
pp_status pp_scheduler_replay_stream(pp_scheduler **out, pp_read_fn read, void *context,
                                     const pp_options *options, uint64_t *records, uint64_t *used);

#ifdef __cplusplus
}
#endif

#endif
