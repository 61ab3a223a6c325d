/* A call is a transaction. If it gives up, all that it did is undone, and the interpreter makes the call afresh.
 *
 * What cannot be undone exactly is deferred to the end: a change of a set, whose order would show it, or of a weight.
 */

enum { ITEM, APPENDED, POPPED, ENTRY, ATTRIBUTE, DRAW, NARROWING, ADDED, DISCARDED, WEIGHT, TRIAL, CELL };
typedef struct { Int kind, index; PyObject *target, *key, *old; union { double amount; void *bytes; Int *counts; }; } Change;

INLINE int has_room(Bridge *c) { return c->logged < c->room || (full(c), 0); }

/* The log takes over the reference to `old`. */
INLINE Change *record(Bridge *c, Int kind, PyObject *target, Int index, PyObject *key, PyObject *old) {
    Change *change = (Change *)c->log + c->logged++;
    *change = (Change){kind, index, target, key, old};
    return change;
}

APART void release(Bridge *c) {
    Int logged = c->logged, keeping = c->keeping;
    c->logged = c->keeping = 0;
    for (Int k = 0; k < logged; k++) Py_XDECREF(((Change *)c->log)[k].old);
    for (Int k = 0; k < keeping; k++) Py_DECREF(((PyObject **)c->kept)[k]);
}

APART void finish(Bridge *c) {
    for (Change *change = c->log; change < (Change *)c->log + c->logged; change++) {
        if (change->kind == WEIGHT) c->add_weight(c->view, change->index, change->amount);
        else if (change->kind == ADDED) PySet_Add(change->target, change->key);
        else if (change->kind == DISCARDED) PySet_Discard(change->target, change->key);
        if (!c->tracking || change->kind == WEIGHT || change->kind == NARROWING || change->kind == DRAW || change->kind >= TRIAL)
            continue;
        if (change->kind == ATTRIBUTE) c->changed_attribute(c->view, change->key);
        else c->changed_item(c->view, change->index);
    }
    if (c->logged) c->reads |= ANYTHING; /* a score that has an effect must be called every time */
    release(c);
}

INLINE void begin(Bridge *c, Int subject) { c->used = c->flags = 0, c->subject = subject; }
INLINE void commit(Bridge *c) { if (c->logged | c->keeping) finish(c); }

APART void roll_back(Bridge *c) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    for (Change *change = (Change *)c->log + c->logged; change-- > (Change *)c->log;) {
        PyObject *target = change->target, *old = change->old;
        switch (change->kind) {
        case ITEM: PyList_SetItem(target, change->index, Py_NewRef(old)); break;
        case APPENDED: PySequence_DelItem(target, Py_SIZE(target) - 1); break;
        case POPPED: PyList_Append(target, old); break;
        case ENTRY: old ? PyObject_SetItem(target, change->key, old) : PyObject_DelItem(target, change->key); break;
        case ATTRIBUTE: PyObject_GenericSetAttr(target, change->key, old); break;
        case CELL: c->put_cell(target, change->index, old); break;
        case DRAW: memcpy(target + 1, change->bytes, change->index); break;
        case TRIAL: c->undo_trials(c->view, change->index, change->counts[0], change->counts[1]); break;
        case NARROWING: c->widen(c->view); break;
        }
    }
    release(c);
    c->epoch++;
    if (type) PyErr_Restore(type, error, traceback);
}

/* Ends a call that returns v. */
INLINE PyObject *answer(Bridge *c, Value v) {
    PyObject *o = v.tag == OBJECT ? Py_NewRef(v.o) : boxed(c, v, 0);
    if (o) commit(c);
    return o;
}

/* Ends a call of `score`. A tuple's numbers must be exact as doubles, and a NaN is the interpreter's to report. */
INLINE int record_score(Bridge *c, Scores *scores, Int x, Value v) {
    if (RARELY(c->logged && !c->effects)) return c->reads |= ANYTHING, give_up(c, "the score has an effect"), 0;
    if (RARELY(v.trend & RISING)) c->reads |= UNSTEADY;
    if (v.tag == TUPLE && scores->rest && 0 < v.s->count && v.s->count <= MOST_KEYS) {
        for (Int k = 0; k < v.s->count; k++) {
            Value key = v.s->items[k];
            if (!fits_a_real(key) || isnan(as_real(key))) return odd(c, key), 0;
            *(k ? scores->rest + MOST_KEYS * x + k - 1 : scores->first + x) = as_real(key);
        }
        scores->more[x] = v.s->count - 1;
    } else {
        if (RARELY(!number(v) || isnan(as_real(v)))) return odd(c, v), 0;
        scores->first[x] = as_real(v);
        if (RARELY(scores->rest)) scores->more[x] = 0;
    }
    commit(c);
    return 1;
}
