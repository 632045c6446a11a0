/* Steps the units of a machine one after another, as thermofmu's own master does. */
#include "machine.h"

#include <string.h>

#define MACHINE (&tf_the_machine)

static int blame(tf_run *run, const tf_member *member)
{
    char problem[TF_MESSAGE];
    return tf_fail(run, "%s: %s", member->name, strcpy(problem, run->message));
}

static int belongs(int slot, const tf_member *member)
{
    return slot >= member->offset && slot < member->offset + member->unit->size;
}

/* What is not known yet is left as it is. Returns whether the slot has moved. */
static int offer(double *slot, double value)
{
    const double before = *slot;
    if (!isfinite(value)) return 0;
    *slot = value;
    return !(fabs(value - before) <= 1e-14 * fmax(fabs(value), fabs(before)));
}

/* Give each member the values of its formulas and its links, and start it. Returns one whose values have moved. */
static const tf_member *sweep(tf_run *run)
{
    const tf_member *member, *moved = NULL;
    double *memory = run->memory;
    int i;
    for (member = MACHINE->members; member < MACHINE->members + MACHINE->member_count; member++) {
        const tf_link *links = MACHINE->links + member->first_link;
        MACHINE->evaluate(memory, run->scratch);
        for (i = 0; i < MACHINE->formula_count; i++)
            if (belongs(MACHINE->formulas[i].to, member) && offer(memory + MACHINE->formulas[i].to, run->scratch[i]))
                moved = member;
        for (i = 0; i < member->links; i++)
            if (offer(memory + links[i].to, memory[links[i].from])) moved = member;
        tf_initialise(member->unit, memory + member->offset, run); /* a failure may pass with the next sweep */
    }
    return moved;
}

static int start_member(tf_run *run, const tf_member *member)
{
    int i;
    MACHINE->evaluate(run->memory, run->scratch);
    for (i = 0; i < MACHINE->formula_count; i++) {
        const int to = MACHINE->formulas[i].to;
        if (belongs(to, member) && tf_check_bounds(run, &tf_the_model.slots[to], run->scratch[i])) return 1;
    }
    return tf_initialise(member->unit, run->memory + member->offset, run) && blame(run, member);
}

TF_SHARED int tf_initialise_machine(tf_run *run)
{
    const tf_member *member, *moved;
    double *memory = run->memory;
    int i;
    for (member = MACHINE->members; member < MACHINE->members + MACHINE->member_count; member++) {
        double *own = memory + member->offset;
        own[member->unit->time] = memory[tf_the_model.time];
        if (memory[tf_the_model.tolerance] > 0) own[member->unit->tolerance] = memory[tf_the_model.tolerance];
        /* Earlier calls must leave no trace. */
        for (i = member->unit->written; i < member->unit->size; i++) own[i] = NAN;
        for (i = member->first_link; i < member->first_link + member->links; i++)
            memory[MACHINE->links[i].to] = tf_the_model.slots[MACHINE->links[i].to].start;
    }
    for (i = 0; i < MACHINE->formula_count; i++)
        memory[MACHINE->formulas[i].to] = tf_the_model.slots[MACHINE->formulas[i].to].start;
    sweep(run);
    for (i = 0; (moved = sweep(run)) != NULL; i++)
        if (i > 50 + 2 * MACHINE->member_count)
            return tf_fail(run, "the start values of %s and its neighbours do not settle", moved->name);
    for (i = 0; i < MACHINE->mean_count; i++) memory[MACHINE->means[i].to] = memory[MACHINE->means[i].from];
    for (i = 0; i < MACHINE->member_count; i++)
        if (start_member(run, &MACHINE->members[MACHINE->starting_order[i]])) return 1;
    return 0;
}

static int step_member(tf_run *run, const tf_member *member, double time, double step)
{
    const tf_link *link, *first = MACHINE->links + member->first_link, *end = first + member->links;
    double *memory = run->memory, *count = memory + member->waited, *waited = count + 1;
    for (link = first; link < end; link++) memory[link->to] = memory[link->from];
    if (member->every > 1) {
        for (link = first; link < end; link++)
            if (link->sum) memory[link->sum] += step * memory[link->from];
        *waited += step;
        if (++*count < member->every) return 0;
        for (link = first; link < end; link++)
            if (link->sum) memory[link->to] = memory[link->sum] / *waited, memory[link->sum] = 0;
        time += step - *waited;
        step = *waited;
        *count = *waited = 0;
    }
    return tf_step(member->unit, memory + member->offset, run->kept + member->kept, run, time, step) &&
           blame(run, member);
}

static int follow_formulas(tf_run *run)
{
    int i;
    MACHINE->evaluate(run->memory, run->scratch);
    for (i = 0; i < MACHINE->formula_count; i++) {
        const int to = MACHINE->formulas[i].to;
        if (!MACHINE->formulas[i].live || run->memory[to] == run->scratch[i]) continue;
        if (tf_check_bounds(run, &tf_the_model.slots[to], run->scratch[i])) return 1;
        run->memory[to] = run->scratch[i];
    }
    return 0;
}

/* The host's step is cut into equal ones, none longer than the scenario's. */
TF_SHARED int tf_step_machine(tf_run *run, double time, double step)
{
    const double count = fmax(ceil(step / MACHINE->step * (1 - 1e-9)), 1), inner = step / count;
    const tf_link *mean, *end = MACHINE->means + MACHINE->mean_count;
    double *memory = run->memory, n;
    int i;
    memory[tf_the_model.time] = time;
    memory[tf_the_model.elapsed] = 0;
    if (count > 1e12) return tf_fail(run, "a communication step of %g s is too long for this machine", step);
    if (follow_formulas(run)) return 1;
    for (mean = MACHINE->means; mean < end; mean++) memory[mean->to] = 0;
    for (n = 0; n < count; n++) {
        for (i = 0; i < MACHINE->member_count; i++)
            if (step_member(run, &MACHINE->members[i], time + n * inner, inner)) return 1;
        for (mean = MACHINE->means; mean < end; mean++) memory[mean->to] += memory[mean->from];
        memory[tf_the_model.elapsed] = (n + 1) * inner;
    }
    if (count > 1)
        for (mean = MACHINE->means; mean < end; mean++) memory[mean->to] /= count;
    return 0;
}
