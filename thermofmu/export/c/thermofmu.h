/* What the shell, the driver and the generated files know of one another. */
#ifndef THERMOFMU_H
#define THERMOFMU_H

#include <math.h>
#include <stddef.h>

/* In all.c everything but the FMI functions is static, so that several FMUs can be linked into one program. */
#ifdef TF_ONE_FILE
#define TF_SHARED static
#define TF_ELSEWHERE static
#else
#define TF_SHARED
#define TF_ELSEWHERE extern
#endif

/* Of a table, whose coefficients are read two at a time. */
#ifdef __GNUC__
#define TF_ALIGNED __attribute__((aligned(16)))
#else
#define TF_ALIGNED
#endif

#define TF_MESSAGE 640

enum { TF_DONE, TF_RUNNING, TF_EVENT, TF_FAILED };
enum { TF_HIDDEN, TF_PARAMETER, TF_INPUT, TF_STATE, TF_DISCRETE, TF_OUTPUT, TF_FLOW, TF_DERIVATIVE };

/* One place in the vector of doubles that is an instance's whole state. Its index is the value reference. */
typedef struct {
    const char *name;
    const char *key; /* the name as a saved state has it */
    const char *unit;
    int kind, boolean, tunable;
    double start, min, max, nominal;
} tf_slot;

/* A piece of a message: some text, then one of the values of `diagnose` unless `format` is NULL. */
typedef struct {
    const char *text, *format;
    int value;
} tf_piece;

typedef struct {
    int holds; /* its place among the values of `diagnose` */
    int first_piece, pieces;
} tf_check;

typedef struct {
    int row, column;
} tf_entry;

typedef void tf_function(const double *memory, double *result);

typedef struct {
    const tf_slot *slots;
    int size, written; /* start, observe, fire and advance give all slots from `written` on */
    int time, step, tolerance, status, elapsed;
    int states, first_derivative; /* the states begin at `written` */
    double least_progress;
    tf_function *start, *observe, *fire, *diagnose, *indicators, *slopes;
    int parameters;     /* they come first in the vector */
    tf_function *prepare; /* gives the constants: whatever `advance` needs that follows from the parameters alone */
    void (*advance)(const double *memory, const double *constants, double *result);
    const tf_check *checks;
    const tf_piece *pieces;
    int check_count, start_checks, events;
    const tf_entry *entries; /* the value references that each result of `slopes` belongs to */
    int entry_count;
} tf_unit;

/* A state vector at work. A function that takes one returns 0, or else 1 with the message filled in. */
typedef struct {
    double *memory, *scratch;
    double *kept; /* no part of the state: for each unit, a flag, its last parameters, and the constants of those */
    char message[TF_MESSAGE];
} tf_run;

/* What the FMU holds: one unit, or a machine of several. */
typedef struct {
    const char *guid, *key;
    const tf_slot *slots;
    int size, scratch, kept, time, elapsed, tolerance;
    const tf_unit *unit; /* NULL for a machine, which has no Model Exchange */
    int (*initialise)(tf_run *run);
    int (*step)(tf_run *run, double time, double step);
} tf_model;

TF_ELSEWHERE const tf_model tf_the_model;

/* driver.c */
TF_SHARED int tf_fail(tf_run *run, const char *format, ...);
TF_SHARED int tf_check_bounds(tf_run *run, const tf_slot *slot, double value);
TF_SHARED int tf_explain(const tf_unit *unit, double *memory, tf_run *run);
TF_SHARED int tf_call(const tf_unit *unit, tf_function *function, double *memory, tf_run *run);
TF_SHARED int tf_settle(const tf_unit *unit, double *memory, tf_run *run);
TF_SHARED int tf_initialise(const tf_unit *unit, double *memory, tf_run *run);
TF_SHARED int tf_step(const tf_unit *unit, double *memory, double *kept, tf_run *run, double time, double step);

/* state.c */
TF_SHARED size_t tf_serialise(const double *memory, const char *mode, char *bytes);
TF_SHARED int tf_deserialise(tf_run *run, const char *bytes, size_t size, double *memory, char *mode, size_t room);

#endif
