/* SPDX-License-Identifier: MIT */
/* The calls that change the fleet and its tenants, or ask about one machine. */
#include "change.h"

/* A scheme goes on from a change of speed within this factor. */
#define SLIGHT_CHANGE 1.25

/* An estimate of the optimum says nothing about another fleet. */
static void finish_change(pp_scheduler *scheduler)
{
    scheduler->is_fitted = false;
    pp_scheduler_restart(scheduler);
}

/* Follows a machine that is new or has a new state. */
static void follow_machine(pp_scheduler *scheduler, size_t machine)
{
    if (scheduler->shared)
        scheduler->shared->follow_machine(scheduler->index, machine, false);
    finish_change(scheduler);
}

static pp_status check_machine(const pp_scheduler *scheduler, size_t machine)
{
    if (!scheduler)
        return PP_ERR_NULL;
    return machine < scheduler->cluster.fleet.count ? PP_OK : PP_ERR_MACHINE;
}

static pp_status check_changeable(const pp_scheduler *scheduler, size_t machine)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status == PP_OK)
        status = check_machine(scheduler, machine);
    if (status == PP_OK && scheduler->cluster.fleet.machines[machine].state == PP_MACHINE_REMOVED)
        return PP_ERR_MACHINE_STATE;
    return status;
}

/* Gives `machine`, which is the next number or a removed machine's, to a new machine. */
static pp_status take_in(pp_scheduler *scheduler, size_t machine, double given_speed, double load)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    given_speed = scheduler->cluster.model == PP_MODEL_UNRELATED ? 1 : given_speed;
    if (!pp_is_speed(given_speed))
        return PP_ERR_SPEED;
    if (scheduler->cluster.model == PP_MODEL_IDENTICAL && given_speed != fleet->machines[0].speed)
        return PP_ERR_MODEL;
    if (!pp_is_size(load))
        return PP_ERR_SIZE;
    if (fleet->now + load > PP_MAX_TIME)
        return PP_ERR_OVERFLOW;
    if (machine >= PP_MAX_MACHINES)
        return PP_ERR_MACHINE_COUNT;
    double speed = pp_learning_first_speed(&scheduler->learning, fleet, given_speed);
    if (!pp_fleet_reserve(fleet, machine + 1) || !pp_speeds_reserve(scheduler, machine, speed) ||
        !pp_queues_reserve_machines(&scheduler->queues, machine + 1) ||
        !pp_learning_reserve_machines(&scheduler->learning, fleet, machine + 1))
        return PP_ERR_NO_MEMORY;
    bool is_new = machine == fleet->count;
    pp_status status =
        PP_BEGIN_CHANGE(scheduler, .type = is_new ? PP_RECORD_ADD : PP_RECORD_REPLACE,
                        .machine = machine, .speed = given_speed, .time = load);
    if (status != PP_OK)
        return status;

    double end = load > 0 ? fleet->now + load : 0;
    if (is_new) {
        pp_fleet_add(fleet, speed, end);
        pp_queues_add_machine(&scheduler->queues);
    } else {
        pp_fleet_reuse_number(fleet, machine, speed, end);
        pp_queues_orphan(&scheduler->queues, machine);
        if (scheduler->scheme->forget)
            scheduler->scheme->forget(scheduler->scheme_state, machine);
    }
    if (scheduler->learning.is_on)
        pp_learning_add_machine(&scheduler->learning, fleet, machine, given_speed);
    follow_machine(scheduler, machine);
    return PP_OK;
}

pp_status pp_machine_add(pp_scheduler *scheduler, double speed, double load, size_t *machine)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    size_t number = scheduler->cluster.fleet.count;
    status = take_in(scheduler, number, speed, load);
    if (status == PP_OK && machine)
        *machine = number;
    return status;
}

pp_status pp_machine_replace(pp_scheduler *scheduler, size_t machine, double speed, double load)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status == PP_OK)
        status = check_machine(scheduler, machine);
    if (status != PP_OK)
        return status;
    if (scheduler->cluster.fleet.machines[machine].state != PP_MACHINE_REMOVED)
        return PP_ERR_MACHINE_STATE;
    return take_in(scheduler, machine, speed, load);
}

pp_status pp_machine_set_state(pp_scheduler *scheduler, size_t machine, pp_machine_state state)
{
    pp_status status = check_changeable(scheduler, machine);
    if (status != PP_OK)
        return status;
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (state < 0 || state > PP_MACHINE_REMOVED)
        return PP_ERR_ARGUMENT;
    if (state == fleet->machines[machine].state)
        return PP_OK;
    if ((state == PP_MACHINE_ACTIVE &&
         !pp_fleet_reserve_speed(fleet, fleet->machines[machine].speed)) ||
        (state == PP_MACHINE_DRAINED && !pp_fleet_reserve_drained(fleet)) ||
        (scheduler->shared && !scheduler->shared->reserve_machine(scheduler->index, machine)))
        return PP_ERR_NO_MEMORY;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_STATE, .machine = machine,
                             .number = (uint64_t)state);
    if (status != PP_OK)
        return status;

    if (state == PP_MACHINE_REMOVED)
        pp_holds_clear(&scheduler->holds, &scheduler->queues, fleet, machine);
    pp_queues_set_state(&scheduler->queues, fleet, machine, state);
    follow_machine(scheduler, machine);
    return PP_OK;
}

pp_status pp_machine_set_speed(pp_scheduler *scheduler, size_t machine, double speed)
{
    pp_status status = check_changeable(scheduler, machine);
    if (status != PP_OK)
        return status;
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (!pp_model_has_speeds(scheduler->cluster.model))
        return PP_ERR_MODEL;
    if (!pp_is_speed(speed))
        return PP_ERR_SPEED;
    double old_speed = fleet->machines[machine].speed;
    if (speed == old_speed)
        return PP_OK;
    if (!pp_queues_can_rescale(&scheduler->queues, fleet, machine, speed))
        return PP_ERR_OVERFLOW;
    if (!pp_speeds_reserve(scheduler, machine, speed))
        return PP_ERR_NO_MEMORY;
    status =
        PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_SPEED, .machine = machine, .speed = speed);
    if (status != PP_OK)
        return status;

    bool restarts = pp_follows(fleet->rules, PP_OLD_RESTART_ON_ANY_SPEED) ||
                    !pp_within(speed, old_speed / SLIGHT_CHANGE, old_speed * SLIGHT_CHANGE);
    if (restarts)
        pp_fleet_discard_values(fleet, machine, speed);
    pp_speeds_change(scheduler, machine, speed, false);
    if (scheduler->learning.is_on)
        pp_learning_set_speed(&scheduler->learning, machine, speed);
    if (restarts)
        follow_machine(scheduler, machine);
    return PP_OK;
}

/* Sets a machine's slots or labels. Only a scheme whose machines share jobs has any but the
 * default. */
static pp_status equip(pp_scheduler *scheduler, size_t machine, enum pp_record_type type,
                       uint64_t value, bool is_default)
{
    const struct pp_shared_steps *shared = scheduler->shared;
    if (!shared)
        return is_default ? PP_OK : PP_ERR_MODEL;
    if (!shared->reserve_machine(scheduler->index, machine))
        return PP_ERR_NO_MEMORY;
    pp_status status =
        PP_BEGIN_CHANGE(scheduler, .type = type, .machine = machine, .number = value);
    if (status != PP_OK)
        return status;
    if (type == PP_RECORD_SLOTS)
        shared->set_slots(scheduler->index, machine, (uint32_t)value);
    else
        shared->set_labels(scheduler->index, machine, value);
    finish_change(scheduler);
    return PP_OK;
}

pp_status pp_machine_set_slots(pp_scheduler *scheduler, size_t machine, size_t slots)
{
    pp_status status = check_changeable(scheduler, machine);
    if (status == PP_OK && (slots == 0 || slots > PP_MAX_SLOTS))
        return PP_ERR_ARGUMENT;
    return status == PP_OK ? equip(scheduler, machine, PP_RECORD_SLOTS, slots, slots == 1) : status;
}

pp_status pp_machine_set_labels(pp_scheduler *scheduler, size_t machine, uint64_t labels)
{
    pp_status status = check_changeable(scheduler, machine);
    return status == PP_OK ? equip(scheduler, machine, PP_RECORD_LABELS, labels, labels == 0)
                           : status;
}

pp_status pp_tenant_set_share(pp_scheduler *scheduler, uint64_t tenant, double share)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    if (!pp_within(share, PP_MIN_JOB_WEIGHT, PP_MAX_JOB_WEIGHT))
        return PP_ERR_ARGUMENT;
    if (!scheduler->shared)
        return share == 1 ? PP_OK : PP_ERR_MODEL;
    if (!scheduler->shared->reserve(scheduler->index))
        return PP_ERR_NO_MEMORY;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_SHARE, .number = tenant, .speed = share);
    if (status == PP_OK)
        scheduler->shared->set_share(scheduler->index, tenant, share);
    return status;
}

pp_status pp_machine_get(const pp_scheduler *scheduler, size_t machine, double *speed,
                         pp_machine_state *state)
{
    pp_status status = check_machine(scheduler, machine);
    if (status != PP_OK)
        return status;
    if (speed)
        *speed = scheduler->cluster.fleet.machines[machine].speed;
    if (state)
        *state = scheduler->cluster.fleet.machines[machine].state;
    return PP_OK;
}

/* Shared jobs are listed while they run. Those of a removed machine are in its queue. */
static size_t list_jobs(const pp_scheduler *scheduler, size_t machine, uint64_t *tickets,
                        double *sizes)
{
    if (scheduler->queues.of_machine[machine].runs_shared)
        return scheduler->shared->list(scheduler->index, machine, tickets, sizes, SIZE_MAX);
    return pp_queues_list(&scheduler->queues, machine, tickets, sizes);
}

pp_status pp_machine_list_jobs(const pp_scheduler *scheduler, size_t machine, uint64_t *tickets,
                               double *sizes, size_t capacity, size_t *count)
{
    pp_status status = count ? check_machine(scheduler, machine) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    *count = list_jobs(scheduler, machine, NULL, NULL);
    if (!tickets && !sizes)
        return PP_OK;
    if (*count > capacity)
        return PP_ERR_BUFFER;
    list_jobs(scheduler, machine, tickets, sizes);
    return PP_OK;
}
