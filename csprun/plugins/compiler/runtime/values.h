/* Python's values, with numbers unboxed.
 *
 * Every operation returns the value that Python would, or FAILED. It never runs the user's Python code, so a borrowed
 * reference stays valid until the transaction ends. The C compiler folds away the tests of the tags that it knows.
 */
#include <math.h>
#include <string.h>
#include "bridge.h"

#define INLINE static inline __attribute__((always_inline))
#define APART static __attribute__((noinline, unused))
#define RARELY(test) __builtin_expect(!!(test), 0)

typedef int64_t Int;
enum { UNSET, INT, BOOL, FLOAT, OBJECT, FAILED, TUPLE, RANGE, INTS }; /* INTS is a fresh list that is only read */
enum { RISING = 1, FALLING = 2 };                                     /* as the search's counters rise */
enum { DEFERRED_SETS = 1, DEFERRED_WEIGHTS = 2, WALKED_KEYS = 4, WALKED_VALUES = 8, NARROWED = 16, TRIED = 32 };

typedef struct Sequence Sequence;
typedef struct {
    int32_t tag, trend;
    union { Int i; double f; PyObject *o; Sequence *s; };
} Value;
struct Sequence { Int count, step; union { Int start; Int *ints; }; Value items[]; };

INLINE Value integer(Int i) { return (Value){.tag = INT, .i = i}; }
INLINE Value boolean(int b) { return (Value){.tag = BOOL, .i = b != 0}; }
INLINE Value real(double f) { return (Value){.tag = FLOAT, .f = f}; }
INLINE Value object(PyObject *o) { return (Value){.tag = OBJECT, .o = o}; }
INLINE Value failure(void) { return (Value){.tag = FAILED}; }
#define NONE object(Py_None)
#define NOTHING ((Value){.tag = UNSET})

INLINE int whole(Value v) { return v.tag == INT || v.tag == BOOL; }
INLINE int number(Value v) { return whole(v) || v.tag == FLOAT; }
INLINE int native(Value v) { return v.tag >= TUPLE; }
INLINE int is_a(Value v, PyTypeObject *type) { return v.tag == OBJECT && Py_TYPE(v.o) == type; }
INLINE double as_real(Value v) { return v.tag == FLOAT ? v.f : (double)v.i; }
INLINE int fits_a_real(Value v) { return v.tag == FLOAT || (whole(v) && (uint64_t)v.i + (1ull << 53) <= 1ull << 54); }

INLINE Value give_up(Bridge *c, const char *why) { c->why = why, c->type = ""; return failure(); }
INLINE Value raises(Bridge *c) { return give_up(c, "it raises an exception"); }
INLINE Value full(Bridge *c) { return give_up(c, "one call makes too many temporary values or changes"); }

INLINE Value odd(Bridge *c, Value v) {
    static const char *const names[] = {"", "int", "bool", "float", "", "", "tuple", "range", "list"};
    c->why = "only the interpreter can do this to a value of type ";
    c->type = v.tag == OBJECT ? Py_TYPE(v.o)->tp_name : names[v.tag];
    return failure();
}

/* The interpreter will raise an ordinary exception again. A limit or a signal is left set. */
APART Value raised(Bridge *c) {
    if (PyErr_Occurred() && PyErr_ExceptionMatches(PyExc_Exception)) PyErr_Clear();
    return raises(c);
}

APART Value wide_integer(PyObject *o) {
    int overflow;
    long long i = PyLong_AsLongLongAndOverflow(o, &overflow);
    return overflow ? object(o) : integer(i);
}

INLINE Value unboxed(PyObject *o) {
    if (Py_TYPE(o) == &PyFloat_Type) return real(PyFloat_AS_DOUBLE(o));
    if (Py_TYPE(o) != &PyLong_Type) return Py_TYPE(o) == &PyBool_Type ? boolean(o == Py_True) : object(o);
#if PY_VERSION_HEX >= 0x030C0000
    if (PyUnstable_Long_IsCompact((PyLongObject *)o)) return integer(PyUnstable_Long_CompactValue((PyLongObject *)o));
#else
    if ((size_t)(Py_SIZE(o) + 1) <= 2) return integer(Py_SIZE(o) * (Int)((PyLongObject *)o)->ob_digit[0]);
#endif
    return wide_integer(o);
}

/* Takes over a new reference until the transaction ends. NULL on failure. */
APART PyObject *keep(Bridge *c, PyObject *o) {
    if (!o) return raised(c), NULL;
    if (c->keeping == c->room) { Py_DECREF(o); return full(c), NULL; }
    return ((PyObject **)c->kept)[c->keeping++] = o;
}

/* The value of a new reference. */
APART Value result(Bridge *c, PyObject *o) {
    Value v = o ? unboxed(o) : failure();
    if (!number(v)) return keep(c, o) ? v : failure();
    Py_DECREF(o);
    return v;
}

INLINE void *scratch(Bridge *c, Int bytes) {
    if (RARELY(bytes > SCRATCH * c->room - c->used)) return full(c), NULL;
    c->used += (bytes + 7) & ~7;
    return (char *)c->scratch + c->used - ((bytes + 7) & ~7);
}

INLINE Value sequence(Bridge *c, int tag, Int count, Int bytes) {
    Sequence *s = scratch(c, sizeof(Sequence) + bytes);
    if (!s) return failure();
    s->count = count;
    return (Value){.tag = tag, .s = s};
}

INLINE Value tuple_of(Bridge *c, Int count, const Value *items) {
    Value v = sequence(c, TUPLE, count, count * sizeof(Value));
    for (Int k = 0; v.tag == TUPLE && k < count; k++) v.s->items[k] = items[k], v.s->items[k].trend = 0;
    return v;
}

INLINE Value native_item(Value v, Int k) {
    if (v.tag == TUPLE) return v.s->items[k];
    return integer(v.tag == RANGE ? v.s->start + k * v.s->step : v.s->ints[k * v.s->step]);
}

/* A new reference, or NULL. An INTS list or a NaN has an identity that a copy lacks, so it may not `escape`. */
APART PyObject *boxed(Bridge *c, Value v, int escape) {
    if (v.tag == OBJECT) return Py_NewRef(v.o);
    if (v.tag == FLOAT && v.f != v.f) return give_up(c, "it keeps or compares a NaN"), NULL;
    if (v.tag == INTS && escape) return give_up(c, "it keeps a list of the state's; a copy, by list(), is fast"), NULL;
    PyObject *o = v.tag == INT     ? PyLong_FromLongLong(v.i)
                  : v.tag == BOOL  ? PyBool_FromLong(v.i)
                  : v.tag == FLOAT ? PyFloat_FromDouble(v.f)
                  : v.tag == TUPLE ? PyTuple_New(v.s->count)
                  : v.tag == INTS  ? PyList_New(v.s->count)
                                   : PyObject_CallFunction((PyObject *)&PyRange_Type, "LL", (long long)v.s->start,
                                                           (long long)(v.s->start + v.s->count));
    if (!o) return raised(c), NULL;
    if (v.tag == RANGE && (v.s->step != 1 || !v.s->count)) { Py_DECREF(o); return odd(c, v), NULL; }
    for (Int k = 0; (v.tag == TUPLE || v.tag == INTS) && k < v.s->count; k++) {
        PyObject *item = boxed(c, native_item(v, k), 1);
        if (!item) { Py_DECREF(o); return NULL; }
        PySequence_Fast_ITEMS(o)[k] = item;
    }
    return o;
}

/* Whether hashing it, comparing it or computing with it runs none of the user's code. */
APART int is_plain(Bridge *c, PyObject *o, int depth) {
    if (PyFloat_CheckExact(o)) return PyFloat_AS_DOUBLE(o) == PyFloat_AS_DOUBLE(o);
    if (PyLong_CheckExact(o) || PyBool_Check(o) || PyUnicode_CheckExact(o) || o == Py_None || PyRange_Check(o)) return 1;
    if (!(PyTuple_CheckExact(o) || PyList_CheckExact(o)) || depth > 8) return 0;
    if (PyList_CheckExact(o)) c->reads |= OTHER_ITEMS;
    for (Int k = 0; k < Py_SIZE(o); k++)
        if (!is_plain(c, PySequence_Fast_ITEMS(o)[k], depth + 1)) return 0;
    return 1;
}

/* Boxed and kept, if it is plain. */
APART PyObject *plain(Bridge *c, Value v) {
    PyObject *o = v.tag == OBJECT ? v.o : boxed(c, v, 0);
    if (!o || (v.tag != OBJECT && !keep(c, o))) return NULL;
    return is_plain(c, o, 0) ? o : (odd(c, v), NULL);
}

/* A function of Python's own that has no effect. */
APART Value call_pure(Bridge *c, PyObject *function, Int count, const Value *given, PyObject *keywords) {
    PyObject *arguments[count + 1];
    Int named = keywords ? PyTuple_GET_SIZE(keywords) : 0;
    for (Int k = 0; k < count; k++)
        if (!(arguments[k] = plain(c, given[k]))) return failure();
    return result(c, PyObject_Vectorcall(function, arguments, count - named, keywords));
}

/* Only arithmetic follows a trend. Any other use of a value that has one may make a score rise. */
INLINE void uses(Bridge *c, Value v) { if (RARELY(v.trend)) c->reads |= UNSTEADY; }

INLINE Value bound(Bridge *c, Value v) { return RARELY(v.tag == UNSET) ? raises(c) : v; }

/* At each turn of a loop, so that limits hold. */
INLINE Value tick(Bridge *c) {
    if (RARELY((++c->ticks & 0xffff) == 0) && c->pulse(c->view) < 0) return failure();
    return NONE;
}
