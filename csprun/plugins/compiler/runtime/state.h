/* The methods and attributes of `self.state`. */

enum { SIZE = 1, MIN = 4, MAX = 5, ASSIGNED = 6, DOMAIN_WORDS = 8, LINK_WORDS = 3 }; /* engine/kernel/domains.pxd, graph.pxd */

INLINE int is_view(Bridge *c, Value v) { return v.tag == OBJECT && v.o == c->view; }

#define NUMBERED(x, count)                                                \
    if (RARELY(!is_view(c, v))) return odd(c, v);                         \
    if (RARELY(!whole(x))) return odd(c, x);                              \
    if (RARELY((uint64_t)x.i >= (uint64_t)c->count)) return raises(c);
#define DOMAIN_OF(x)                                                      \
    NUMBERED(x, variables)                                                \
    if (x.i != c->subject) c->reads |= ANYTHING;                          \
    const Int *domain __attribute__((unused)) = c->domains + DOMAIN_WORDS * x.i;

INLINE Value counter_of(Bridge *c, Value v, PyObject *name, int k) {
    if (!is_view(c, v)) return attribute(c, v, name);
    if (RARELY(!(c->reads & 1 << k))) c->reads |= 1 << k;
    return trending(integer(*c->counters[k]), RISING);
}

INLINE Value depth_of(Bridge *c, Value v, PyObject *name) {
    if (!is_view(c, v)) return attribute(c, v, name);
    c->reads |= ANYTHING;
    return integer(*c->depth);
}

INLINE Value cause_of(Bridge *c, Value v, PyObject *name) {
    if (!is_view(c, v)) return attribute(c, v, name);
    c->reads |= ANYTHING;
    return c->cause < 0 ? NONE : integer(c->cause);
}

INLINE Value propagations_of(Bridge *c, Value v, PyObject *name) {
    if (!is_view(c, v)) return attribute(c, v, name);
    c->reads |= ANYTHING;
    return integer(*c->propagations);
}

/* An attribute of the state that never changes. */
APART Value fixed_part(Bridge *c, PyObject *name) { return result(c, PyObject_GetAttr(c->view, name)); }

INLINE Value method_size(Bridge *c, Value v, Value x) { DOMAIN_OF(x) return integer(domain[SIZE]); }

INLINE Value method_bounds(Bridge *c, Value v, Value x) {
    DOMAIN_OF(x)
    return tuple_of(c, 2, (Value[]){integer(domain[MIN]), integer(domain[MAX])});
}

INLINE Value method_is_future(Bridge *c, Value v, Value x) {
    DOMAIN_OF(x)
    return boolean(domain[SIZE] > 1 || domain[ASSIGNED] < c->singletons);
}

INLINE Value method_contains(Bridge *c, Value v, Value x, Value value) {
    DOMAIN_OF(x)
    return whole(value) ? boolean(c->contains(c->view, x.i, value.i)) : odd(c, value);
}

APART Value method_values(Bridge *c, Value v, Value x) {
    DOMAIN_OF(x)
    if (!c->values(c->view, x.i, NULL)) return builtin_range(c, integer(domain[MIN]), integer(domain[MAX] + 1), integer(1));
    Value list = sequence(c, INTS, domain[SIZE], domain[SIZE] * sizeof(Int));
    if (list.tag == INTS) list.s->step = 1, c->values(c->view, x.i, list.s->ints = (Int *)list.s->items);
    return list;
}

INLINE Value method_constraints(Bridge *c, Value v, Value x) {
    NUMBERED(x, variables)
    Value list = sequence(c, INTS, c->link_start[x.i + 1] - c->link_start[x.i], 0);
    if (list.tag == INTS) list.s->step = LINK_WORDS, list.s->ints = c->links + LINK_WORDS * c->link_start[x.i];
    return list;
}

/* Any other method that only reads. */
APART Value ask(Bridge *c, Value v, PyObject *name, int fixed, Int count, const Value *given) {
    if (!is_view(c, v)) return odd(c, v);
    if (!fixed) c->reads |= ANYTHING;
    if (!count) return result(c, PyObject_CallMethodNoArgs(c->view, name));
    PyObject *method = keep(c, PyObject_GetAttr(c->view, name));
    return method ? call_pure(c, method, count, given, NULL) : failure();
}

INLINE Value allows_pair(Bridge *c, Value v, Value k, Value a, Value b, PyObject *name) {
    NUMBERED(k, constraints)
    int allowed = whole(a) && whole(b) ? c->allows_pair(c->view, k.i, a.i, b.i) : -1;
    if (allowed >= 0) return boolean(allowed);
    Value pair = tuple_of(c, 2, (Value[]){a, b});
    return pair.tag == FAILED ? pair : ask(c, v, name, 1, 2, (Value[]){k, pair});
}

/* A built-in order's choice. The engine notes the answer, and gives it to the interpreter if this call gives up. */
APART Value ask_order(Bridge *c, Value v, PyObject *name, Int count, const Value *given) {
    if (!is_a(v, c->built_in) && !is_a(v, c->built_in_values)) return odd(c, v);
    if (c->flags & (DEFERRED_WEIGHTS | TRIED)) return give_up(c, "it asks a built-in order after a trial or a change of weights");
    if (c->reenters && is_a(v, c->built_in_values)) return give_up(c, "a built-in value order may call a plugin's propagator");
    PyObject *method = keep(c, PyObject_GetAttr(v.o, name));
    c->reads |= ANYTHING;
    return method ? call_pure(c, method, count, given, NULL) : failure();
}

/* The first trial of a call notes how to undo them all. */
APART Value open_trial(Bridge *c, Value v, Value x, Value low, Value high) {
    NUMBERED(x, variables)
    if (high.tag == OBJECT && high.o == Py_None) high = low;
    if (!whole(low) || !whole(high)) return odd(c, whole(low) ? high : low);
    if (!c->may_try) return give_up(c, "a trial is not compiled under --backoff, nor beside a plugin's propagator");
    if (!c->effects) return c->reads |= ANYTHING, give_up(c, "the score has an effect");
    if (!(c->flags & TRIED)) {
        Int *counts = scratch(c, 2 * sizeof(Int));
        if (!counts || !has_room(c)) return failure();
        counts[0] = c->work(c->view, 0), counts[1] = c->work(c->view, 1);
        record(c, TRIAL, NULL, *c->depth, NULL, NULL)->counts = counts;
    }
    c->flags |= TRIED, c->reads |= ANYTHING;
    int consistent = c->open_trial(c->view, x.i, low.i, high.i);
    return consistent < 0 ? raised(c) : boolean(consistent);
}

INLINE Value close_trial(Bridge *c) { return c->close_trial(c->view) < 0 ? raised(c) : NONE; }

INLINE Value method_neighbours(Bridge *c, Value v, Value x, PyObject *name) {
    NUMBERED(x, variables)
    PyObject *known = PyList_GET_ITEM(c->neighbours, x.i);
    return known != Py_None ? object(known) : ask(c, v, name, 1, 1, (Value[]){x});
}

#define WEIGHTS_AT_HAND                                                                          \
    if (RARELY(!c->weighted)) return raises(c);                                                  \
    if (RARELY(c->flags & DEFERRED_WEIGHTS)) return give_up(c, "it reads a weight after changing one");

INLINE Value method_weight(Bridge *c, Value v, Value k) {
    NUMBERED(k, constraints)
    WEIGHTS_AT_HAND
    c->reads |= ANYTHING;
    return real(c->weight(c->view, k.i));
}

INLINE Value method_weighted_degree(Bridge *c, Value v, Value x) {
    DOMAIN_OF(x)
    WEIGHTS_AT_HAND
    c->reads |= DEGREE;
    return real(c->weighted_degree(c->view, x.i));
}

APART Value method_add_weight(Bridge *c, Value v, Value k, Value amount) {
    NUMBERED(k, constraints)
    if (!c->weighted || !number(amount)) return odd(c, amount);
    double gain = as_real(amount);
    if (!(0 <= gain && gain < 1e290 && c->weight(c->view, k.i) < 1e290)) return give_up(c, "the gain is negative or huge");
    if (!has_room(c)) return failure();
    c->flags |= DEFERRED_WEIGHTS;
    record(c, WEIGHT, NULL, k.i, NULL, NULL)->amount = gain;
    return NONE;
}

INLINE Value method_score(Bridge *c, Value v, Value x) {
    if (!is_a(v, c->built_in)) return odd(c, v);
    if (!whole(x) || c->flags & DEFERRED_WEIGHTS) return odd(c, x);
    c->reads |= ANYTHING;
    double score = c->built_in_score(v.o, x.i);
    return score == -1 && PyErr_Occurred() ? raised(c) : real(score);
}

/* False after a wipe-out, which ends the call. */
APART Value narrow(Bridge *c, Value v, Value x, Value low, Value high, int keep) {
    NUMBERED(x, variables)
    if (!whole(low) || !whole(high)) return odd(c, whole(low) ? high : low);
    if (!c->narrowing) return raises(c);
    if (!has_room(c)) return failure();
    if (!(c->flags & NARROWED)) record(c, NARROWING, NULL, 0, NULL, NULL), c->narrow(c->view, -1, 0, 0, 0);
    c->flags |= NARROWED;
    int consistent = c->narrow(c->view, x.i, low.i, high.i, keep);
    return consistent < 0 ? raised(c) : boolean(consistent);
}
