/* SPDX-License-Identifier: MIT */
/* A scheduler with a posting and a job, and short ways to make and read one. */
#ifndef TESTS_LIB_RIG_H
#define TESTS_LIB_RIG_H

#include "bytes.h"
#include "dice.h"

enum {
    MAX_MACHINES = 320,
    MODELS = PP_MODEL_UNRELATED + 1,
    TIE_RULES = PP_TIE_ROTATE + 1,
};

/* A field left 0 keeps its default. */
struct setup {
    const char *scheme;
    pp_model model;
    pp_tie_rule ties;
    uint64_t seed;
    bool accepts_any_choice;
    /* Ignored in the models that have no speeds. */
    bool learns_speeds;
    double epsilon;
    double first_estimate;
    const double *static_prices;
    /* For "host". Without one, prices follow from the loads, and are equal on an idle fleet. */
    pp_price_fn price;
    pp_price_fn rate;
    pp_observe_fn observe;
    void *context;
};

struct rig {
    pp_scheduler *scheduler;
    pp_posting *posting;
    pp_job *job;
    /* Some open tickets from perform(), or 0. No machine lists a shared job that waits. */
    uint64_t tickets[32];
};

/* Every scheme that the library lists, and "host", with each model that it serves. */
size_t pairing_count(void);
struct setup pairing(size_t index);
const char *model_name(pp_model model);
bool is_scheme(const struct setup *setup, const char *name);
bool has_speeds(pp_model model);

pp_options *options_of(const struct setup *setup, size_t machines);
/* Takes over the scheduler. */
struct rig rig_around(pp_scheduler *scheduler);
struct rig rig_open(struct setup setup, const double *speeds, size_t machines);
/* With speeds that suit the model. */
struct rig rig_draw(struct setup setup, struct dice *dice, size_t machines);
/* These give "host" the usual callback, and accept any recorded choice. */
struct rig rig_restore(const struct bytes *snapshot);
struct rig rig_replay(const struct bytes *journal);
struct rig rig_clone(const struct rig *rig);
void rig_close(struct rig *rig);

uint64_t count_of(const struct rig *rig, pp_count which);
double time_of(const struct rig *rig, pp_time which);
size_t machines_of(const struct rig *rig);
const char *scheme_of(const struct rig *rig);
/* Whether a job is bound to a machine only when it starts, as under "pooled". */
bool shares_jobs(const struct rig *rig);
pp_model model_of(const struct rig *rig);
double load_of(const struct rig *rig, size_t machine);
double speed_of(const struct rig *rig, size_t machine);
pp_machine_state state_of(const struct rig *rig, size_t machine);

void post(struct rig *rig);
void advance(struct rig *rig, double now);
/* In the unrelated model, `size` is the time on every machine. */
void set_size(struct rig *rig, double size);
/* The oracle's choice for the rig's job. */
size_t choose(const struct rig *rig);
pp_status commit(struct rig *rig, size_t machine);
/* Whole rounds, which give the machine and the ticket. */
size_t place(struct rig *rig, double size);
uint64_t place_with_ticket(struct rig *rig, double size);
/* Where machines share their jobs, starts all that can start. Other schemes need no such call. */
void start_shared_jobs(struct rig *rig);
uint64_t place_and_start(struct rig *rig, double size);

#endif
