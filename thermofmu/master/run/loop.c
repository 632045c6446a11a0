/* The master's loop for compiled FMUs: what python_loop.py does, with no interpreter between the calls. */
#include <stddef.h>
#include <string.h>

typedef int transfer(void *component, const unsigned *references, size_t count, void *values);

/* Variables of one type that are set or got in one call. c_loop.py mirrors these structures. */
typedef struct {
    transfer *call;
    size_t count;
    const unsigned *references;
    const int *columns;
    void *values;
} group;

typedef struct {
    int law, column, source;
} tap;

typedef struct {
    void *component;
    int (*do_step)(void *component, double time, double step, int no_rollback);
    group real_inputs, boolean_inputs, real_outputs, boolean_outputs;
    const tap *taps;
    int tap_count;
    int every;
    const int *averaged; /* for each real input of a slow unit, whether it gets the mean since its last step */
    double *sums;
} unit;

#define FAILS(status) ((status) > 1)
#define PASS(group) ((group).call(u->component, (group).references, (group).count, (group).values))

static int step_unit(const unit *u, double *bus, const double *laws, long long n, double step)
{
    double *reals = (double *)u->real_inputs.values;
    int *flags = (int *)u->boolean_inputs.values, changed = 0;
    const tap *t;
    size_t i;
    for (t = u->taps; t < u->taps + u->tap_count; t++) {
        const double *law = laws + 3 * t->law;
        bus[t->column] = law[0] * bus[t->column] + law[1] * bus[t->source] + law[2];
    }
    for (i = 0; i < u->real_inputs.count; i++) reals[i] = bus[u->real_inputs.columns[i]];
    if (u->every > 1) {
        for (i = 0; i < u->real_inputs.count; i++) u->sums[i] += reals[i];
        if ((n + 1) % u->every) return 0;
        for (i = 0; i < u->real_inputs.count; i++) {
            if (u->averaged[i]) reals[i] = u->sums[i] / u->every;
            u->sums[i] = 0;
        }
        n /= u->every;
        step *= u->every;
    }
    for (i = 0; i < u->boolean_inputs.count; i++) {
        const int flag = bus[u->boolean_inputs.columns[i]] != 0;
        changed |= flag != flags[i];
        flags[i] = flag;
    }
    if (u->real_inputs.count && FAILS(PASS(u->real_inputs))) return 1;
    if (changed && FAILS(PASS(u->boolean_inputs))) return 1;
    if (FAILS(u->do_step(u->component, (double)n * step, step, 1))) return 1;
    if (u->real_outputs.count && FAILS(PASS(u->real_outputs))) return 1; /* straight onto the bus */
    if (u->boolean_outputs.count && FAILS(PASS(u->boolean_outputs))) return 1;
    for (i = 0; i < u->boolean_outputs.count; i++)
        bus[u->boolean_outputs.columns[i]] = ((int *)u->boolean_outputs.values)[i] != 0;
    return 0;
}

/* Take `count` steps from number `first`, and copy the bus to a row after each. Returns how many were whole. */
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
int take_steps(const unit *units, int unit_count, double *bus, int width, const double *laws, int law_count,
               double *rows, long long first, int count, double step, int *failed)
{
    int done, k;
    for (done = 0; done < count; done++, laws += 3 * law_count) {
        for (k = 0; k < unit_count; k++)
            if (step_unit(&units[k], bus, laws, first + done, step)) return *failed = k, done;
        memcpy(rows + (size_t)done * (size_t)width, bus, (size_t)width * sizeof(double));
    }
    return done;
}
