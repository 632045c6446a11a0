/* Several units in one state vector, as model.c describes them to machine.c. */
#ifndef THERMOFMU_MACHINE_H
#define THERMOFMU_MACHINE_H

#include "thermofmu.h"

/* Copies one slot to another. With a `sum`, a slow member gets the mean since its last step. */
typedef struct {
    int from, to, sum;
} tf_link;

typedef struct {
    int to;
    int live; /* whether it follows its sources during the run, or only at the start */
} tf_formula;

typedef struct {
    const char *name;
    const tf_unit *unit;
    int offset, kept;      /* of its own vector, and of its share of what the run keeps */
    int every, waited;     /* it steps once in `every` steps; the slots at `waited` count those and their time */
    int first_link, links;
} tf_member;

typedef struct {
    double step;
    const tf_member *members; /* in the order of stepping */
    const int *starting_order;
    int member_count;
    const tf_link *links, *means; /* each of `means` averages a flow over the host's step */
    int mean_count;
    tf_function *evaluate; /* gives the value of every formula */
    const tf_formula *formulas;
    int formula_count;
} tf_machine;

TF_ELSEWHERE const tf_machine tf_the_machine;

TF_SHARED int tf_initialise_machine(tf_run *run);
TF_SHARED int tf_step_machine(tf_run *run, double time, double step);

#endif
