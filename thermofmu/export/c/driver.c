/* Runs one unit on its state vector, by looping on the status of its generated functions. */
#include "thermofmu.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define EVENTS_AT_ONCE 100
#define ATTEMPTS 20000 /* to cover the unit's least_progress: far beyond any sound unit */
#define ENDLESS_EVENTS "events keep firing with no time passing: each event must end the condition that fires it"

static void add_to_message(tf_run *run, const char *format, va_list arguments)
{
    const size_t used = strlen(run->message);
    vsnprintf(run->message + used, TF_MESSAGE - used, format, arguments);
}

static int append(tf_run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_to_message(run, format, arguments);
    va_end(arguments);
    return 1;
}

TF_SHARED int tf_fail(tf_run *run, const char *format, ...)
{
    va_list arguments;
    run->message[0] = 0;
    va_start(arguments, format);
    add_to_message(run, format, arguments);
    va_end(arguments);
    return 1;
}

TF_SHARED int tf_check_bounds(tf_run *run, const tf_slot *slot, double value)
{
    const int low = isfinite(slot->min), high = isfinite(slot->max);
    const char *unit = strcmp(slot->unit, "1") ? slot->unit : "", *gap = *unit ? " " : "";
    if (isfinite(value) && value >= slot->min && value <= slot->max) return 0;
    tf_fail(run, "%s = %g%s%s is out of range: it must be ", slot->name, value, gap, unit);
    if (low) append(run, "at least %g%s%s%s", slot->min, gap, unit, high ? " and " : "");
    if (high) append(run, "at most %g%s%s", slot->max, gap, unit);
    return append(run, "%s", low || high ? "" : "finite");
}

/* Whether some check fails. If so, the message is that of the first. */
static int failed_check(const tf_unit *unit, double *memory, tf_run *run, int starting)
{
    int i, k;
    for (i = 0; i < unit->written; i++)
        if (unit->slots[i].kind != TF_HIDDEN && !isfinite(memory[i]))
            return tf_fail(run, "%s = %g is not finite", unit->slots[i].name, memory[i]);
    unit->diagnose(memory, run->scratch);
    for (i = starting ? 0 : unit->start_checks; i < unit->check_count; i++) {
        const tf_check *check = &unit->checks[i];
        if (run->scratch[check->holds] != 0) continue;
        run->message[0] = 0;
        for (k = check->first_piece; k < check->first_piece + check->pieces; k++) {
            append(run, "%s", unit->pieces[k].text);
            if (unit->pieces[k].format) append(run, unit->pieces[k].format, run->scratch[unit->pieces[k].value]);
        }
        return 1;
    }
    return 0;
}

TF_SHARED int tf_explain(const tf_unit *unit, double *memory, tf_run *run)
{
    return failed_check(unit, memory, run, 0) || tf_fail(run, "a result is not finite");
}

/* Name the state that is likeliest to be at fault. */
static int stuck(const tf_unit *unit, const double *memory, tf_run *run, const char *how)
{
    const double *state = memory + unit->written, *rate = memory + unit->first_derivative;
    const tf_slot *slots = unit->slots + unit->written;
    double highest = -1;
    int i, fastest = 0;
    for (i = 0; i < unit->states; i++) {
        const double speed = fabs(rate[i]) / fmax(fabs(state[i]), slots[i].nominal);
        if (speed > highest) highest = speed, fastest = i;
    }
    tf_fail(run, "the solver %s: ", how);
    if (unit->states)
        append(run, "%s = %.6g changes at %.6g per second", slots[fastest].name, state[fastest], rate[fastest]);
    else
        append(run, "its flows or events change too fast");
    return append(run, ". Smooth any jump in the equations");
}

/* Take a function's results into the vector. Unlike most functions here, this and the next return the unit's status. */
static int take(const tf_unit *unit, double *memory, const tf_run *run)
{
    memcpy(memory + unit->written, run->scratch, (size_t)(unit->size - unit->written) * sizeof(double));
    return memory[unit->status] == TF_DONE    ? TF_DONE
           : memory[unit->status] == TF_RUNNING ? TF_RUNNING
           : memory[unit->status] == TF_EVENT   ? TF_EVENT
                                                : TF_FAILED;
}

TF_SHARED int tf_call(const tf_unit *unit, tf_function *function, double *memory, tf_run *run)
{
    function(memory, run->scratch);
    return take(unit, memory, run);
}

static int settle(const tf_unit *unit, double *memory, tf_run *run, int starting, int sound)
{
    int events;
    for (events = 0; events < EVENTS_AT_ONCE; events++) {
        const int status = tf_call(unit, unit->observe, memory, run);
        if (status == TF_FAILED || !sound)
            return failed_check(unit, memory, run, starting) ||
                   tf_fail(run, "a %s is not finite", starting ? "start value" : "result");
        if (status != TF_EVENT) return 0;
        tf_call(unit, unit->fire, memory, run);
    }
    return tf_fail(run, ENDLESS_EVENTS);
}

/* Fire the events that are due, and bring the outputs up to date. */
TF_SHARED int tf_settle(const tf_unit *unit, double *memory, tf_run *run) { return settle(unit, memory, run, 0, 1); }

TF_SHARED int tf_initialise(const tf_unit *unit, double *memory, tf_run *run)
{
    return settle(unit, memory, run, 1, tf_call(unit, unit->start, memory, run) != TF_FAILED);
}

/* The parameters are compared, so it does not matter how they came to change. */
static const double *constants_of(const tf_unit *unit, const double *memory, double *kept)
{
    const size_t bytes = (size_t)unit->parameters * sizeof(double);
    double *constants = kept + 1 + unit->parameters;
    if (kept[0] == 0 || memcmp(kept + 1, memory, bytes)) {
        kept[0] = 1;
        memcpy(kept + 1, memory, bytes);
        unit->prepare(memory, constants);
    }
    return constants;
}

static int attempt(const tf_unit *unit, double *memory, const double *constants, tf_run *run)
{
    unit->advance(memory, constants, run->scratch);
    return take(unit, memory, run);
}

TF_SHARED int tf_step(const tf_unit *unit, double *memory, double *kept, tf_run *run, double time, double step)
{
    const double *constants = constants_of(unit, memory, kept);
    double last_event = NAN, milestone = time;
    int status, events = 0, attempts = 0;
    memory[unit->time] = time;
    memory[unit->step] = step;
    while ((status = attempt(unit, memory, constants, run)) != TF_DONE) {
        const double now = time + memory[unit->elapsed];
        if (status == TF_FAILED)
            return failed_check(unit, memory, run, 0) ||
                   stuck(unit, memory, run, "cannot meet its tolerance at any step size");
        if (status == TF_EVENT) {
            events = now == last_event ? events + 1 : 1;
            last_event = now;
            if (events > EVENTS_AT_ONCE) return tf_fail(run, ENDLESS_EVENTS);
            tf_call(unit, unit->fire, memory, run);
        }
        if (++attempts <= ATTEMPTS) continue;
        if (now - milestone >= unit->least_progress)
            attempts = 0, milestone = now;
        else if (failed_check(unit, memory, run, 0)) /* a slow state can creep along its limit */
            return 1;
        else if (attempts > ATTEMPTS + 100)
            return stuck(unit, memory, run, "makes no headway");
    }
    return 0;
}
