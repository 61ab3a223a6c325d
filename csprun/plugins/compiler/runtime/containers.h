/* Lists, tuples, dicts and sets. They stay Python's own objects, so they alias, grow and mix types as ever. */

static PyTypeObject *default_dict, *counter, *generator; /* the generated code sets them */

INLINE int is_dict(Value v) { return is_a(v, &PyDict_Type) || is_a(v, default_dict) || is_a(v, counter); }
INLINE int is_set(Value v) { return is_a(v, &PySet_Type) || is_a(v, &PyFrozenSet_Type); }
INLINE int is_array(Value v) { return is_a(v, &PyList_Type) || is_a(v, &PyTuple_Type); }

INLINE void reads_item(Bridge *c, Value key) { if (key.tag != INT || key.i != c->subject) c->reads |= OTHER_ITEMS; }

APART Value other_length(Bridge *c, Value v) {
    if (is_set(v) && c->flags & DEFERRED_SETS) return give_up(c, "it reads a set after changing one");
    if (!is_dict(v) && !is_set(v) && !is_a(v, &PyUnicode_Type) && !is_a(v, c->cells) && !is_a(v, &PyRange_Type)) return odd(c, v);
    c->reads |= OTHER_ITEMS;
    Int count = PyObject_Size(v.o);
    return count < 0 ? raised(c) : integer(count);
}

INLINE Value builtin_len(Bridge *c, Value v) {
    if (native(v)) return integer(v.s->count);
    if (is_a(v, &PyList_Type)) c->reads |= OTHER_ITEMS;
    return is_array(v) ? integer(Py_SIZE(v.o)) : other_length(c, v);
}

INLINE Value builtin_bool(Bridge *c, Value v) {
    if (whole(v)) return boolean(v.i != 0);
    if (v.tag == FLOAT) return boolean(v.f != 0);
    if (v.tag == OBJECT && (v.o == Py_None || PyLong_CheckExact(v.o))) return boolean(v.o != Py_None);
    Value count = builtin_len(c, v);
    return count.tag == FAILED ? count : boolean(count.i != 0);
}

INLINE Value logical_not(Bridge *c, Value v) {
    Value truth = builtin_bool(c, v);
    return truth.tag == FAILED ? truth : boolean(!truth.i);
}

INLINE Value builtin_range(Bridge *c, Value start, Value stop, Value step) {
    Value ends[] = {start, stop, step};
    for (int k = 0; k < 3; k++)
        if (!whole(ends[k]) || ends[k].i >= (Int)1 << 61 || ends[k].i <= -((Int)1 << 61)) return odd(c, ends[k]);
    if (!step.i) return raises(c);
    Int count = (stop.i - start.i + step.i - (step.i > 0 ? 1 : -1)) / step.i;
    Value v = sequence(c, RANGE, count > 0 ? count : 0, 0);
    if (v.tag == RANGE) v.s->start = start.i, v.s->step = step.i;
    return v;
}

/* Reversible cells. A single one is at position 0. */

INLINE Value cell_item(Bridge *c, Value v, Int position) {
    PyObject *found = c->cell_at(v.o, position);
    if (!found) return raises(c);
    c->reads |= ANYTHING;
    Value item = unboxed(found);
    return number(item) ? item : result(c, Py_NewRef(found));
}

APART Value set_cell(Bridge *c, Value v, Int position, Value item) {
    PyObject *old = c->cell_at(v.o, position), *new;
    if (!old) return raises(c);
    if (!has_room(c) || !(new = boxed(c, item, 1))) return failure();
    record(c, CELL, v.o, position, NULL, Py_NewRef(old));
    int failed = new != old && c->put_cell(v.o, position, new) < 0;
    Py_DECREF(new);
    return failed ? raised(c) : NONE;
}

/* Keys and items */

APART Value set_entry(Bridge *c, Value v, Value key, Value item) {
    PyObject *k = plain(c, key), *new;
    if (!k || !has_room(c)) return failure();
    PyObject *old = Py_XNewRef(PyDict_GetItemWithError(v.o, k));
    if (PyErr_Occurred()) return raised(c);
    if (c->flags & (old ? WALKED_VALUES : WALKED_KEYS)) {
        Py_XDECREF(old);
        return give_up(c, "it changes a dict after a loop over one");
    }
    if (!(new = boxed(c, item, 1)) || !keep(c, new) || PyObject_SetItem(v.o, k, new) < 0) {
        Py_XDECREF(old);
        return new ? raised(c) : failure();
    }
    if (PyUnicode_CheckExact(k)) c->epoch++; /* the dict may be that of an object, or of a module */
    record(c, ENTRY, v.o, key.tag == INT ? (key.i < 0 ? SOME_ITEMS : key.i) : PyTuple_CheckExact(k) ? SOME_ITEMS : ALL_DATA, k, old);
    return NONE;
}

/* UNSET if it is absent. */
APART Value look_up(Bridge *c, Value v, Value key) {
    PyObject *k = plain(c, key), *found = k ? PyDict_GetItemWithError(v.o, k) : NULL;
    reads_item(c, key);
    return found ? unboxed(found) : !k ? failure() : PyErr_Occurred() ? raised(c) : NOTHING;
}

APART Value other_item(Bridge *c, Value v, Value key) {
    if (is_a(v, &PyUnicode_Type) || is_a(v, &PyRange_Type)) {
        PyObject *k = plain(c, key);
        return k ? result(c, PyObject_GetItem(v.o, k)) : failure();
    }
    if (!is_dict(v)) return native(v) || is_array(v) ? (whole(key) ? raises(c) : odd(c, key)) : odd(c, v);
    Value found = look_up(c, v, key);
    if (found.tag != UNSET) return found;
    if (!is_a(v, default_dict)) return is_a(v, counter) ? integer(0) : raises(c);
    PyObject *maker = keep(c, PyObject_GetAttrString(v.o, "default_factory"));
    if (maker != (PyObject *)&PyLong_Type && maker != (PyObject *)&PyFloat_Type && maker != (PyObject *)&PyList_Type)
        return give_up(c, "a defaultdict calls its function for a new key");
    found = result(c, PyObject_CallNoArgs(maker));
    return found.tag == FAILED || set_entry(c, v, key, found).tag == FAILED ? failure() : found;
}

/* The position that an index names, or -1. */
INLINE Int position(Value key, Int count) {
    if (!whole(key)) return -1;
    if (!RARELY((uint64_t)key.i >= (uint64_t)count)) return key.i;
    return key.i < 0 && key.i >= -count ? key.i + count : -1;
}

INLINE Value item(Bridge *c, Value v, Value key) {
    Int k;
    if (is_a(v, &PyList_Type) && (k = position(key, Py_SIZE(v.o))) >= 0)
        return reads_item(c, key), unboxed(PyList_GET_ITEM(v.o, k));
    if (is_a(v, &PyTuple_Type) && (k = position(key, Py_SIZE(v.o))) >= 0) return unboxed(PyTuple_GET_ITEM(v.o, k));
    if (native(v) && (k = position(key, v.s->count)) >= 0) return native_item(v, k);
    return is_a(v, c->cells) && whole(key) ? cell_item(c, v, key.i) : other_item(c, v, key);
}

APART Value set_item(Bridge *c, Value v, Value key, Value item) {
    if (is_a(v, c->cells) && whole(key)) return set_cell(c, v, key.i, item);
    if (!is_a(v, &PyList_Type)) return is_dict(v) ? set_entry(c, v, key, item) : odd(c, v);
    Int k = position(key, Py_SIZE(v.o));
    PyObject *new;
    if (k < 0) return whole(key) ? raises(c) : odd(c, key);
    if (!has_room(c) || !(new = boxed(c, item, 1))) return failure();
    record(c, ITEM, v.o, k, NULL, PyList_GET_ITEM(v.o, k));
    PyList_SET_ITEM(v.o, k, new);
    return NONE;
}

APART Value slice(Bridge *c, Value v, Value start, Value stop, Value step) {
    PyObject *whole = is_array(v) ? v.o : plain(c, v), *a, *b, *s;
    if (!whole || !(a = plain(c, start)) || !(b = plain(c, stop)) || !(s = plain(c, step))) return failure();
    if (!(s = keep(c, PySlice_New(a, b, s)))) return failure();
    c->reads |= OTHER_ITEMS;
    return result(c, PyObject_GetItem(whole, s));
}

APART Value member(Bridge *c, Value sought, Value v) {
    if (is_dict(v)) {
        Value found = look_up(c, v, sought);
        return found.tag == FAILED ? found : boolean(found.tag != UNSET);
    }
    if (v.tag == RANGE && whole(sought) && v.s->step == 1)
        return boolean(v.s->start <= sought.i && sought.i < v.s->start + v.s->count);
    if ((v.tag == INTS || v.tag == TUPLE || is_array(v)) && whole(sought)) {
        Int count = builtin_len(c, v).i, k = 0;
        for (Value next; k < count && whole(next = item(c, v, integer(k))); k++)
            if (next.i == sought.i) return boolean(1);
        if (k == count) return boolean(0);
    }
    if (is_set(v) && other_length(c, v).tag == FAILED) return failure();
    PyObject *key = plain(c, sought), *all = is_set(v) ? v.o : plain(c, v);
    if (!key || !all) return failure();
    int found = PySequence_Contains(all, key);
    return found < 0 ? raised(c) : boolean(found);
}

/* Loops */

/* A list is walked as it changes. A dict or a set is copied, and must then stay as it is. */
APART Value other_walkable(Bridge *c, Value v) {
    if (other_length(c, v).tag == FAILED) return failure();
    if (is_a(v, c->cells)) return odd(c, v);
    if (is_dict(v) || is_set(v)) c->flags |= WALKED_KEYS;
    return result(c, PySequence_List(v.o));
}

INLINE Value indexable(Bridge *c, Value v) {
    if (is_a(v, &PyList_Type)) c->reads |= OTHER_ITEMS;
    return native(v) || is_array(v) ? v : odd(c, v);
}

INLINE Value walkable(Bridge *c, Value v) { return native(v) || is_array(v) ? indexable(c, v) : other_walkable(c, v); }

/* UNSET past either end. */
INLINE Value item_at(Bridge *c, Value v, Value k) {
    if ((uint64_t)k.i >= (uint64_t)(native(v) ? v.s->count : Py_SIZE(v.o))) return NOTHING;
    return native(v) ? native_item(v, k.i) : unboxed(PySequence_Fast_ITEMS(v.o)[k.i]);
}

INLINE Value unpackable(Bridge *c, Value v, Int count) {
    v = indexable(c, v);
    return v.tag == FAILED || builtin_len(c, v).i == count ? v : raises(c);
}

APART Value dict_view(Bridge *c, Value v, PyObject *(*listed)(PyObject *)) {
    if (!is_dict(v)) return odd(c, v);
    c->flags |= WALKED_KEYS | (listed == PyDict_Keys ? 0 : WALKED_VALUES), c->reads |= OTHER_ITEMS;
    return result(c, listed(v.o));
}

/* New containers, which nothing else can see while they are filled */

APART Value new_list(Bridge *c) { return result(c, PyList_New(0)); }
APART Value new_set(Bridge *c) { return result(c, PySet_New(NULL)); }
APART Value new_dict(Bridge *c) { return result(c, PyDict_New()); }
APART Value as_tuple(Bridge *c, Value list) { return result(c, PyList_AsTuple(list.o)); }

APART Value put_in_list(Bridge *c, Value list, Value item) {
    PyObject *new = boxed(c, item, 1);
    if (!new) return failure();
    int failed = PyList_Append(list.o, new);
    Py_DECREF(new);
    return failed ? raised(c) : NONE;
}

APART Value put_in_set(Bridge *c, Value set, Value item) {
    PyObject *new = plain(c, item);
    return !new ? failure() : PySet_Add(set.o, new) ? raised(c) : NONE;
}

APART Value put_in_dict(Bridge *c, Value dict, Value key, Value item) {
    PyObject *k = plain(c, key), *new = k ? boxed(c, item, 1) : NULL;
    return !new || !keep(c, new) ? failure() : PyDict_SetItem(dict.o, k, new) ? raised(c) : NONE;
}

/* Methods */

APART Value method_append(Bridge *c, Value v, Value item) {
    if (!is_a(v, &PyList_Type)) return odd(c, v);
    if (!has_room(c) || put_in_list(c, v, item).tag == FAILED) return failure();
    record(c, APPENDED, v.o, SOME_ITEMS, NULL, NULL);
    return NONE;
}

APART Value method_pop(Bridge *c, Value v) {
    if (!is_a(v, &PyList_Type)) return odd(c, v);
    if (!Py_SIZE(v.o)) return raises(c);
    if (!has_room(c)) return failure();
    Int last = Py_SIZE(v.o) - 1;
    Py_SET_SIZE(v.o, last);
    return unboxed(record(c, POPPED, v.o, last, NULL, PyList_GET_ITEM(v.o, last))->old);
}

APART Value method_get(Bridge *c, Value v, Value key, Value otherwise) {
    Value found = is_dict(v) ? look_up(c, v, key) : odd(c, v);
    return found.tag == UNSET ? trending(otherwise, 0) : found;
}

APART Value method_setdefault(Bridge *c, Value v, Value key, Value otherwise) {
    Value found = method_get(c, v, key, NOTHING);
    return found.tag != UNSET ? found : set_entry(c, v, key, otherwise).tag == FAILED ? failure() : trending(otherwise, 0);
}

APART Value change_set(Bridge *c, Int how, Value v, Value item) {
    if (!is_a(v, &PySet_Type)) return odd(c, v);
    if (c->flags & WALKED_KEYS) return give_up(c, "it changes a set after a loop over a set or a dict");
    PyObject *key = plain(c, item);
    if (!key || !has_room(c)) return failure();
    if (PyObject_Hash(key) == -1) return raised(c);
    c->flags |= DEFERRED_SETS;
    record(c, how, v.o, SOME_ITEMS, key, NULL);
    return NONE;
}

INLINE Value method_add(Bridge *c, Value v, Value item) { return change_set(c, ADDED, v, item); }
INLINE Value method_discard(Bridge *c, Value v, Value item) { return change_set(c, DISCARDED, v, item); }

/* The state of a random.Random is plain bytes, which are saved. */
APART Value method_random(Bridge *c, Value v) {
    static PyObject *draw;
    if (!is_a(v, generator)) return odd(c, v);
    Int size = generator->tp_base->tp_basicsize - sizeof(PyObject);
    void *bytes = scratch(c, size);
    if (!bytes || !has_room(c)) return failure();
    if (!draw && !(draw = PyUnicode_InternFromString("random"))) return raised(c);
    record(c, DRAW, v.o, size, NULL, NULL)->bytes = memcpy(bytes, v.o + 1, size);
    return result(c, PyObject_CallOneArg(_PyType_Lookup(generator, draw), v.o));
}
