/* The FMI functions that Co-Simulation and Model Exchange share. */
#include "instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const mode_names[] = {"instantiated", "in initialisation mode",  "stepping",  "in event mode",
                                         "in continuous-time mode", "terminated", "stopped by an error"};

static const char *mode_name(int mode)
{
    int i = 0;
    while (mode >>= 1) i++;
    return mode_names[i];
}

/* FMI's logger takes a format, in which both % and # have a meaning. */
static void log_message(fmi2CallbackLogger logger, fmi2ComponentEnvironment environment, const char *name,
                        fmi2Status status, const char *message)
{
    char escaped[4 * TF_MESSAGE + 1], *end = escaped;
    for (; *message; message++) {
        if (*message == '%' || *message == '#') *end++ = *message;
        *end++ = *message;
    }
    *end = 0;
    if (logger) logger(environment, name, status, status == fmi2Error ? "logStatusError" : "logAll", escaped);
}

TF_SHARED fmi2Status tf_report(tf_instance *self, fmi2Status status)
{
    const double *memory = self->run.memory;
    char message[2 * TF_MESSAGE];
    size_t length = strlen(self->run.message);
    while (length && self->run.message[length - 1] == '.') length--;
    snprintf(message, sizeof message, "%.200s at t = %.9g s: %.*s.", self->name,
             memory[tf_the_model.time] + memory[tf_the_model.elapsed], (int)length, self->run.message);
    log_message(self->logger, self->environment, self->name, status, message);
    if (status == fmi2Error) self->mode = BROKEN;
    return status;
}

TF_SHARED int tf_refuses(tf_instance *self, const char *call, int modes, int has_arguments)
{
    const char *name = strstr(call, "fmi2") ? strstr(call, "fmi2") : call;
    if (!(self->mode & modes)) return FAIL("%s is not allowed while the FMU is %s", name, mode_name(self->mode)), 1;
    if (!has_arguments) return FAIL("%s was given a null pointer", name), 1;
    return 0;
}

TF_SHARED const tf_slot *tf_variable(tf_instance *self, fmi2ValueReference reference, int boolean)
{
    const tf_slot *slot = reference < (fmi2ValueReference)tf_the_model.size ? &tf_the_model.slots[reference] : NULL;
    if (slot && slot->kind != TF_HIDDEN && slot->boolean == boolean) return slot;
    tf_fail(&self->run, "no %s variable has the value reference %u", boolean ? "Boolean" : "Real", reference);
    return NULL;
}

/* In co-simulation, the outputs stay those of the last step. */
TF_SHARED void tf_touch(tf_instance *self) { self->slopes_stale = self->stale = self->mode & (STARTING | EXCHANGING); }

/* What is wrong here may yet be put right by the host. The end of initialisation or of the step reports it. */
TF_SHARED void tf_refresh(tf_instance *self)
{
    if (self->stale && self->mode & STARTING) tf_the_model.initialise(&self->run);
    if (self->stale && self->mode & EXCHANGING)
        tf_call(tf_the_model.unit, tf_the_model.unit->observe, self->run.memory, &self->run);
    self->stale = 0;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count, const fmi2String categories[])
{
    BEGIN(ANY_MODE, 1);
    (void)on, (void)count, (void)categories; /* only failures are logged, and those always */
    return fmi2OK;
}

fmi2Status fmi2Reset(fmi2Component c)
{
    int i;
    BEGIN(ANY_MODE, 1);
    for (i = 0; i < tf_the_model.size; i++) self->run.memory[i] = tf_the_model.slots[i].start;
    self->mode = INSTANTIATED;
    tf_touch(self);
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging)
{
    const tf_model *model = &tf_the_model;
    const int slopes = model->unit ? model->unit->entry_count : 0;
    const size_t values = (size_t)(model->size + model->scratch + model->kept + slopes);
    const char *problem = "There is not enough memory.";
    tf_instance *self = NULL;
    (void)resources, (void)visible, (void)logging;
    if (!name || !*name)
        problem = "The instance needs a name.";
    else if (!guid || strcmp(guid, model->guid))
        problem = "The GUID is not that of this binary. Unpack the FMU again.";
    else if (type != fmi2CoSimulation && !(type == fmi2ModelExchange && model->unit))
        problem = "This FMU does not offer the interface that was asked for.";
    else /* the one allocation of an instance's life */
        self = (tf_instance *)calloc(1, sizeof *self + values * sizeof(double) + strlen(name) + 1);
    if (!self) {
        if (callbacks)
            log_message(callbacks->logger, callbacks->componentEnvironment, name ? name : "", fmi2Error, problem);
        return NULL;
    }
    self->run.memory = (double *)(self + 1);
    self->run.scratch = self->run.memory + model->size;
    self->run.kept = self->run.scratch + model->scratch;
    self->slopes = self->run.kept + model->kept;
    self->name = strcpy((char *)(self->run.memory + values), name);
    self->logger = callbacks ? callbacks->logger : NULL;
    self->environment = callbacks ? callbacks->componentEnvironment : NULL;
    self->model_exchange = type == fmi2ModelExchange;
    self->mode = INSTANTIATED;
    fmi2Reset(self);
    return self;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop)
{
    BEGIN(INSTANTIATED, 1);
    (void)has_stop, (void)stop;
    if (!isfinite(start)) return FAIL("the start time must be finite, not %g s", start);
    self->run.memory[tf_the_model.time] = start;
    if (has_tolerance && tolerance > 0) self->run.memory[tf_the_model.tolerance] = tolerance;
    tf_touch(self);
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c)
{
    BEGIN(INSTANTIATED, 1);
    self->mode = INITIALISING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c)
{
    int i;
    BEGIN(INITIALISING, 1);
    for (i = 0; i < tf_the_model.size; i++) {
        const tf_slot *slot = &tf_the_model.slots[i];
        if (slot->kind == TF_PARAMETER && tf_check_bounds(&self->run, slot, self->run.memory[i]))
            return tf_report(self, fmi2Error);
    }
    if (tf_the_model.initialise(&self->run)) return tf_report(self, fmi2Error);
    self->mode = self->model_exchange ? AT_EVENT : STEPPING;
    tf_touch(self);
    return fmi2OK;
}

fmi2Status fmi2Terminate(fmi2Component c)
{
    BEGIN(STEPPING | EXCHANGING, 1);
    tf_refresh(self);
    self->mode = TERMINATED;
    return fmi2OK;
}

static int set(tf_instance *self, fmi2ValueReference reference, int boolean, double value)
{
    const tf_slot *slot = tf_variable(self, reference, boolean);
    tf_run *run = &self->run;
    if (!slot) return 1;
    if (slot->kind != TF_INPUT && slot->kind != TF_PARAMETER)
        return tf_fail(run, "%s is computed by the unit and cannot be set", slot->name);
    if (slot->kind == TF_PARAMETER && !(self->mode & STARTING)) {
        if (!slot->tunable && value != run->memory[reference])
            return tf_fail(run, "%s is a fixed parameter: set it before initialisation ends", slot->name);
        if (tf_check_bounds(run, slot, value)) return 1;
    }
    run->memory[reference] = value;
    return 0;
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, const fmi2Real values[])
{
    size_t i;
    BEGIN(STARTING | STEPPING | EXCHANGING, !count || (references && values));
    for (i = 0; i < count; i++)
        if (set(self, references[i], 0, values[i])) return tf_report(self, fmi2Error);
    tf_touch(self);
    return fmi2OK;
}

fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          const fmi2Boolean values[])
{
    size_t i;
    BEGIN(STARTING | STEPPING | EXCHANGING, !count || (references && values));
    for (i = 0; i < count; i++)
        if (set(self, references[i], 1, values[i] != 0)) return tf_report(self, fmi2Error);
    tf_touch(self);
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Real values[])
{
    size_t i;
    BEGIN(ANY_MODE, !count || (references && values));
    tf_refresh(self);
    for (i = 0; i < count; i++) {
        if (!tf_variable(self, references[i], 0)) return tf_report(self, fmi2Error);
        values[i] = self->run.memory[references[i]];
    }
    return fmi2OK;
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Boolean values[])
{
    size_t i;
    BEGIN(ANY_MODE, !count || (references && values));
    tf_refresh(self);
    for (i = 0; i < count; i++) {
        if (!tf_variable(self, references[i], 1)) return tf_report(self, fmi2Error);
        values[i] = self->run.memory[references[i]] != 0;
    }
    return fmi2OK;
}

static fmi2Status no_such_type(fmi2Component c, const void *references, size_t count, const void *values)
{
    BEGIN(ANY_MODE, 1);
    (void)references, (void)values;
    return count ? FAIL("this FMU has only Real and Boolean variables") : fmi2OK;
}

fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Integer values[])
{
    return no_such_type(c, references, count, values);
}

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2String values[])
{
    return no_such_type(c, references, count, values);
}

fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          const fmi2Integer values[])
{
    return no_such_type(c, references, count, values);
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference references[], size_t count,
                         const fmi2String values[])
{
    return no_such_type(c, references, count, values);
}

typedef struct {
    const tf_model *model;
    int mode;
    double memory[];
} saved_state;

static size_t memory_bytes(void) { return (size_t)tf_the_model.size * sizeof(double); }

static saved_state *new_state(void)
{
    saved_state *saved = (saved_state *)malloc(sizeof *saved + memory_bytes());
    if (saved) saved->model = &tf_the_model;
    return saved;
}

static int is_ours(fmi2FMUstate state) { return ((saved_state *)state)->model == &tf_the_model; }

#define FOREIGN_STATE "the state is that of another FMU"

/* A state that is passed in is written over, so a host that saves at every step allocates only once. */
fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state)
{
    saved_state *saved;
    BEGIN(ANY_MODE, state != NULL);
    if (*state && !is_ours(*state)) return FAIL(FOREIGN_STATE);
    if (!(saved = *state ? (saved_state *)*state : new_state())) return FAIL("there is not enough memory");
    saved->mode = self->mode;
    memcpy(saved->memory, self->run.memory, memory_bytes());
    *state = saved;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state)
{
    const saved_state *saved = (const saved_state *)state;
    BEGIN(ANY_MODE, state != NULL);
    if (!is_ours(state)) return FAIL(FOREIGN_STATE);
    if (saved->mode & (self->model_exchange ? STEPPING : EXCHANGING))
        return FAIL("a saved state cannot pass between Co-Simulation and Model Exchange");
    memcpy(self->run.memory, saved->memory, memory_bytes());
    self->mode = saved->mode;
    tf_touch(self);
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state)
{
    BEGIN(ANY_MODE, 1);
    if (state) free(*state), *state = NULL;
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size)
{
    const saved_state *saved = (const saved_state *)state;
    BEGIN(ANY_MODE, state && size);
    if (!is_ours(state)) return FAIL(FOREIGN_STATE);
    *size = tf_serialise(saved->memory, mode_name(saved->mode), NULL);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size)
{
    const saved_state *saved = (const saved_state *)state;
    BEGIN(ANY_MODE, state && bytes);
    if (!is_ours(state)) return FAIL(FOREIGN_STATE);
    if (size < tf_serialise(saved->memory, mode_name(saved->mode), NULL))
        return FAIL("the buffer is smaller than fmi2SerializedFMUstateSize says");
    tf_serialise(saved->memory, mode_name(saved->mode), bytes);
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state)
{
    saved_state *saved;
    char mode[32];
    BEGIN(ANY_MODE, bytes && state);
    if (!(saved = new_state())) return FAIL("there is not enough memory");
    if (tf_deserialise(&self->run, bytes, size, saved->memory, mode, sizeof mode))
        return free(saved), tf_report(self, fmi2Error);
    for (saved->mode = 1; saved->mode < BROKEN && strcmp(mode, mode_name(saved->mode));) saved->mode <<= 1;
    *state = saved;
    return fmi2OK;
}
