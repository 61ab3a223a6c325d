/* What the engine and a compiled plugin share. engine/plugins/bridge.pxd declares the same. */
#ifndef CSPRUN_BRIDGE
#define CSPRUN_BRIDGE
#include <Python.h>
#include <stdint.h>

#define SCRATCH 384 /* bytes of temporary values, for each entry of `room` */
#define MOST_KEYS 8 /* in a score that is a tuple */

/* What the scores have read beside the data of their own variable. It tells when a score is out of date. */
enum {
    NODES = 1, BACKTRACKS = 2, FAILURES = 4, RESTARTS = 8,
    UNSTEADY = 16,    /* a score may rise as one of those counters does */
    OTHER_ITEMS = 32, /* of lists, dicts and sets */
    DEGREE = 64,      /* the variable's own weighted degree */
    ANYTHING = 128
};
enum { SOME_ITEMS = -1, ALL_DATA = -2 }; /* what has changed, where it is not the items of one index */

typedef struct Bridge {
    /* Set by the engine. */
    PyObject *view, *neighbours, *value; /* the last is the name of a cell's attribute */
    PyTypeObject *cell, *cells, *built_in, *built_in_values;
    int64_t variables, constraints, singletons, weighted, narrowing, tracking;
    int64_t effects; /* whether a score may have any: not while only some of the variables are scored */
    int64_t cause;    /* of the revision that is being reported, or -1 */
    int64_t reenters; /* whether a propagation may call a plugin */
    int64_t may_try;  /* whether a trial that is made twice leaves no other trace than one that is made once */
    int64_t *domains, *link_start, *links, *depth, *propagations, *counters[4];
    int64_t (*values)(PyObject *view, int64_t x, int64_t *out);
    int (*contains)(PyObject *view, int64_t x, int64_t value);
    double (*weight)(PyObject *view, int64_t c);
    double (*weighted_degree)(PyObject *view, int64_t x);
    void (*add_weight)(PyObject *view, int64_t c, double amount);
    double (*built_in_score)(PyObject *order, int64_t x);
    int (*narrow)(PyObject *view, int64_t x, int64_t low, int64_t high, int keep);
    void (*widen)(PyObject *view);
    int (*allows_pair)(PyObject *view, int64_t c, int64_t a, int64_t b); /* -1 if c is no matrix */
    int (*open_trial)(PyObject *view, int64_t x, int64_t low, int64_t high);
    int (*close_trial)(PyObject *view);
    void (*undo_trials)(PyObject *view, int64_t depth, int64_t work, int64_t checks);
    int64_t (*work)(PyObject *view, int of_checks);
    PyObject *(*cell_at)(PyObject *cells, int64_t position); /* borrowed, or NULL if there is none */
    int (*put_cell)(PyObject *cells, int64_t position, PyObject *item);
    int (*pulse)(PyObject *view);
    void (*changed_item)(PyObject *view, int64_t index);
    void (*changed_attribute)(PyObject *view, PyObject *name);
    int64_t epoch; /* it advances whenever a remembered attribute may have been rebound */

    /* Left by a call. */
    int64_t reads, site;
    const char *why, *type;

    /* The transaction: its temporary values, and two buffers of `room` entries. */
    void *scratch, *kept, *log;
    int64_t room, used, keeping, logged, flags, ticks, subject;
} Bridge;

/* A looked-up attribute or global. */
typedef struct { int64_t epoch, value[2]; PyObject *owned; } Memo;
typedef struct { PyObject *self, **constants; Memo *memos; } Instance;

/* The first key of each variable's score; and, once a tuple has been seen, its others and how many they are. */
typedef struct { double *first, *rest; int64_t *more; } Scores;

/* Returns a new reference, or NULL after undoing all that it did. */
typedef PyObject *(*Entry)(Bridge *, Instance *, int64_t, int64_t, int64_t);
/* Returns how many variables it has scored. */
typedef int64_t (*Scorer)(Bridge *, Instance *, int64_t *variables, int64_t count, Scores *);
#endif
