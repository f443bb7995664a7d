/* Reads an object's slot as the interpreter does: by an offset that the call site remembers.
 *
 * Commands and events are msgspec structs, whose fields are slots. Cython would look each one up
 * by name every time, which is a fifth of an order's cost. `setup.py` sends those reads here.
 */
#include <Python.h>
#include <structmember.h>

typedef struct {
    unsigned int version; /* Of the type that was last seen. Any change to a type renumbers it. */
    int is_other;         /* The attribute was once no slot, so it is always looked up. */
    Py_ssize_t offset;
} Site;

static PyObject *learn_attribute(PyObject *object, PyObject *name, Site *site) {
    PyTypeObject *type = Py_TYPE(object);
    if (!site->is_other) {
        PyObject *found = type->tp_getattro == PyObject_GenericGetAttr
            ? _PyType_Lookup(type, name) : NULL;
        if (found && Py_IS_TYPE(found, &PyMemberDescr_Type)
                && PyType_IsSubtype(type, PyDescr_TYPE(found))
                && ((PyMemberDescrObject *)found)->d_member->type == T_OBJECT_EX) {
            site->version = type->tp_version_tag;
            site->offset = ((PyMemberDescrObject *)found)->d_member->offset;
        } else {
            site->is_other = 1;
        }
    }
    return PyObject_GetAttr(object, name);
}

static inline PyObject *read_attribute(PyObject *object, PyObject *name, Site *site) {
    if (site->version && site->version == Py_TYPE(object)->tp_version_tag) {
        PyObject *value = *(PyObject **)((char *)object + site->offset);
        if (value) {
            return Py_NewRef(value);
        }
    }
    return learn_attribute(object, name, site);
}
