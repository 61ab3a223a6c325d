/* Attributes, globals, and the guards that a callee is still the one whose code was compiled in. */

/* Looking it up runs none of the user's code. The result is borrowed. */
APART Value attribute(Bridge *c, Value v, PyObject *name) {
    if (v.tag != OBJECT) return odd(c, v);
    if (Py_TYPE(v.o) == c->cell && name == c->value) return cell_item(c, v, 0);
    if (PyModule_CheckExact(v.o)) {
        PyObject *found = PyDict_GetItem(PyModule_GetDict(v.o), name);
        return found && !_PyType_Lookup(&PyModule_Type, name) ? unboxed(found) : odd(c, v);
    }
    if (PyType_CheckExact(v.o)) {
        PyObject *found = _PyType_Lookup((PyTypeObject *)v.o, name);
        return found && !Py_TYPE(found)->tp_descr_get && !_PyType_Lookup(&PyType_Type, name) ? unboxed(found) : odd(c, v);
    }
    if (v.o == c->view || Py_TYPE(v.o) == c->cell) {
        c->reads |= ANYTHING;
        return result(c, PyObject_GetAttr(v.o, name));
    }
    if (Py_TYPE(v.o)->tp_getattro != PyObject_GenericGetAttr) return odd(c, v);
    PyObject *shared = _PyType_Lookup(Py_TYPE(v.o), name);
    if (shared && Py_TYPE(shared)->tp_descr_get && Py_TYPE(shared) != &PyMemberDescr_Type &&
        Py_TYPE(shared) != &PyMethodDescr_Type && !PyFunction_Check(shared) && Py_TYPE(shared) != &PyStaticMethod_Type &&
        strcmp(Py_TYPE(shared)->tp_name, "_collections._tuplegetter"))
        return give_up(c, "the attribute is computed by a property or a descriptor");
    return result(c, PyObject_GenericGetAttr(v.o, name));
}

APART Value set_attribute(Bridge *c, Value v, PyObject *name, Value item) {
    if (is_a(v, c->cell) && name == c->value) return set_cell(c, v, 0, item);
    if (v.tag != OBJECT || v.o == c->view || PyModule_Check(v.o) || Py_TYPE(v.o)->tp_setattro != PyObject_GenericSetAttr)
        return odd(c, v);
    PyObject *shared = _PyType_Lookup(Py_TYPE(v.o), name), *old, *new;
    if (shared && Py_TYPE(shared)->tp_descr_get && Py_TYPE(shared) != &PyMemberDescr_Type)
        return give_up(c, "the attribute is a property or a method");
    if (!has_room(c) || !(new = boxed(c, item, 1)) || !keep(c, new)) return failure();
    if (!(old = PyObject_GenericGetAttr(v.o, name))) return raised(c), give_up(c, "it creates an attribute");
    if (PyObject_GenericSetAttr(v.o, name, new) < 0) { Py_DECREF(old); return raised(c); }
    record(c, ATTRIBUTE, v.o, 0, name, old);
    return NONE;
}

APART Value global(Bridge *c, PyObject *function, PyObject *name) {
    PyObject *found = PyDict_GetItem(PyFunction_GET_GLOBALS(function), name);
    if (!found) found = PyDict_GetItem(((PyFunctionObject *)function)->func_builtins, name);
    return found ? unboxed(found) : raises(c);
}

INLINE Value cell_content(Bridge *c, PyObject *cell) { return PyCell_GET(cell) ? unboxed(PyCell_GET(cell)) : raises(c); }

/* A memo owns its object, so that nothing can free it between two calls. */
APART Value remember(Bridge *c, Memo *memo, Value v) {
    if (v.tag == FAILED) return v;
    PyObject *former = memo->owned;
    if (former && c->keeping == c->room) return full(c);
    if (former) keep(c, former);
    memo->owned = v.tag == OBJECT ? Py_NewRef(v.o) : NULL;
    memo->epoch = c->epoch, memo->value[0] = v.tag, memo->value[1] = v.i;
    return v;
}

/* For an attribute that is known to hold a number, and so is no property. */
APART Value replace_number(Bridge *c, Value v, PyObject *name, Value was, Value item) {
    PyObject *old = has_room(c) ? boxed(c, was, 1) : NULL, *new = old ? boxed(c, item, 1) : NULL;
    int failed = !new || (PyObject_GenericSetAttr(v.o, name, new) < 0 && (raised(c), 1));
    Py_XDECREF(new);
    if (failed) { Py_XDECREF(old); return failure(); }
    record(c, ATTRIBUTE, v.o, 0, name, old);
    return NONE;
}

/* An integer that is there already is not set again, and a number need not be looked up afterwards. */
INLINE Value set_own_attribute(Bridge *c, Value v, PyObject *name, Value item, Memo *memo) {
    Value was = {.tag = memo->value[0], .i = memo->value[1]};
    int known = memo->epoch == c->epoch && number(was) && Py_TYPE(v.o)->tp_setattro == PyObject_GenericSetAttr;
    if (known && item.tag == INT && was.tag == INT && was.i == item.i) return NONE;
    if ((known ? replace_number(c, v, name, was, item) : set_attribute(c, v, name, item)).tag == FAILED) return failure();
    memo->epoch = number(item) && !memo->owned ? c->epoch : 0, memo->value[0] = item.tag, memo->value[1] = item.i;
    return NONE;
}

#define REMEMBERED(k, lookup)                                                 \
    (RARELY(m->memos[k].epoch != c->epoch) ? remember(c, m->memos + k, lookup) \
                                           : (Value){.tag = m->memos[k].value[0], .i = m->memos[k].value[1]})

INLINE Value rebound(Bridge *c) { return give_up(c, "it calls something other than what the name stood for at first"); }

INLINE Value is_callee(Bridge *c, Value v, PyObject *expected) { return v.tag == OBJECT && v.o == expected ? v : rebound(c); }

/* The function that a call of `v.name` runs: a method, or a static one. */
APART Value is_method(Bridge *c, Value v, PyObject *name, PyObject *function, int binds) {
    Value found = attribute(c, v, name);
    if (found.tag == FAILED) return found;
    if (!binds) return is_callee(c, found, function);
    int same = is_a(found, &PyMethod_Type) && PyMethod_GET_FUNCTION(found.o) == function && PyMethod_GET_SELF(found.o) == v.o;
    return same ? NONE : rebound(c);
}

APART Value is_property(Bridge *c, Value v, PyObject *name, PyObject *property) {
    int same = Py_TYPE(v.o)->tp_getattro == PyObject_GenericGetAttr && _PyType_Lookup(Py_TYPE(v.o), name) == property;
    return same ? NONE : rebound(c);
}

/* The object of a built-in method that was given a name of its own, as in `size = self.state.size`. */
INLINE Value receiver(Bridge *c, Value v, const char *name) {
    if (v.tag != OBJECT || !PyCFunction_Check(v.o) || !PyCFunction_GET_SELF(v.o)) return rebound(c);
    return __builtin_strcmp(((PyCFunctionObject *)v.o)->m_ml->ml_name, name) ? rebound(c) : object(PyCFunction_GET_SELF(v.o));
}
