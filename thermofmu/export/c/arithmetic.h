/* The operations of generated functions that the maths library lacks, or has only as a slow call. */
#ifndef THERMOFMU_ARITHMETIC_H
#define THERMOFMU_ARITHMETIC_H

#include "thermofmu.h"

#ifdef __GNUC__
#define TF_APART __attribute__((noinline))
#define TF_RESTRICT __restrict__
#else
#define TF_APART
#define TF_RESTRICT
#endif

/* A row of a table, and two values that one instruction works on. */
typedef const double *tf_fetched;

#if defined(__GNUC__) && !defined(TF_NO_VECTORS)
typedef double tf_pair __attribute__((vector_size(16), may_alias));
#define TF_NEIGHBOURS(row, i) (*(const tf_pair *)((row) + (i)))
#define TF_LANE(pair, i) (pair)[i]
#define TF_ADD(x, y) ((x) + (y))
#define TF_MULTIPLY(x, y) ((x) * (y))

static inline tf_pair tf_both(double x)
{
    const tf_pair pair = {x, x};
    return pair;
}
#else
typedef struct {
    double lanes[2];
} tf_pair;
#define TF_NEIGHBOURS(row, i) tf_neighbours((row) + (i))
#define TF_LANE(pair, i) (pair).lanes[i]
#define TF_ADD(x, y) tf_add(x, y)
#define TF_MULTIPLY(x, y) tf_multiply(x, y)

static inline tf_pair tf_two(double first, double second)
{
    const tf_pair pair = {{first, second}};
    return pair;
}

static inline tf_pair tf_neighbours(const double *values) { return tf_two(values[0], values[1]); }

static inline tf_pair tf_both(double x) { return tf_two(x, x); }

static inline tf_pair tf_add(tf_pair x, tf_pair y) { return tf_two(x.lanes[0] + y.lanes[0], x.lanes[1] + y.lanes[1]); }

static inline tf_pair tf_multiply(tf_pair x, tf_pair y)
{
    return tf_two(x.lanes[0] * y.lanes[0], x.lanes[1] * y.lanes[1]);
}
#endif

static inline double tf_square(double x) { return x * x; }

static inline double tf_sign(double x) { return x < 0 ? -1 : x > 0 ? 1 : x; }

/* As fmin and fmax, these pass over a NaN. */
static inline double tf_min(double x, double y) { return y != y ? x : x < y ? x : y; }

static inline double tf_max(double x, double y) { return y != y ? x : x > y ? x : y; }

static inline double tf_floor(double x)
{
    double whole;
    if (!(fabs(x) < 4503599627370496.0)) return x;
    whole = (double)(long long)x;
    return whole > x ? whole - 1 : whole;
}

/* No index, not even a NaN, reads outside a table. */
static inline int tf_row(double index, int rows) { return index >= rows ? rows - 1 : index > 0 ? (int)index : 0; }

/* Repeat z <- step(z, constants). `given` holds the first z and then the constants. */
static inline void tf_repeat(void (*step)(const double *, const double *, double *), double *given, double *z, int size,
                             double tolerance, int limit)
{
    int i, moving = 1;
    while (moving && limit--) {
        step(given, given + size, z);
        for (moving = i = 0; i < size; i++) {
            const double change = given[i] - z[i];
            moving |= fabs(change) > tolerance;
            z[i] = given[i] -= change;
        }
    }
}

#endif
