"""`id_table.py`, with no object for each id.

A venue remembers millions of command ids and order ids. In a dictionary, each search misses the
processor's cache several times, and dropping a day's ids frees them one by one while orders wait.
Here the ids lie end to end in one block, and a search reads one line of a table of their hashes.
"""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t
from libc.string cimport memcmp, memcpy


cdef packed struct Tail:
    # It follows its id's text, which is UTF-8.
    uint32_t length
    int64_t number


@cython.final
cdef class IdTable(Saveable):
    FIELDS = {"numbers": dict[str, int]}

    def __cinit__(self):
        self._double_slots()

    def __init__(self, dict numbers=None):
        if numbers is not None:
            for name, number in numbers.items():
                self.put(name, number)

    def __dealloc__(self):
        PyMem_Free(self._slots)
        PyMem_Free(self._items)

    @property
    def numbers(self):
        cdef size_t end = self._size
        cdef Tail* tail
        cdef list newest_first = []
        while end:
            tail = <Tail*>(self._items + end) - 1
            end -= sizeof(Tail) + tail.length
            name = PyUnicode_DecodeUTF8(self._items + end, tail.length, NULL)
            newest_first.append((name, tail.number))
        return dict(reversed(newest_first))

    cpdef get(self, str name):
        cdef Py_ssize_t length
        cdef const char* text = PyUnicode_AsUTF8AndSize(name, &length)
        cdef Slot* slot = self._slot_for(<uint32_t>hash(name), text, length)
        return (<Tail*>(self._items + slot.end) - 1).number if slot.end else None

    cpdef put(self, str name, int64_t number):
        if 2 * self._count >= self._slot_count:
            self._double_slots()
        cdef Py_ssize_t length
        cdef const char* text = PyUnicode_AsUTF8AndSize(name, &length)
        # Python's hash is salted, so nobody can choose ids that collide.
        cdef uint32_t hashed = <uint32_t>hash(name)
        cdef Slot* slot = self._slot_for(hashed, text, length)
        if not slot.end:
            self._make_room(self._size + <size_t>length + sizeof(Tail))
            memcpy(self._items + self._size, text, length)
            self._size += <size_t>length + sizeof(Tail)
            self._count += 1
            slot.hash, slot.end = hashed, <uint32_t>self._size
        cdef Tail* tail = <Tail*>(self._items + slot.end) - 1
        tail.length, tail.number = <uint32_t>length, number

    @cython.overflowcheck(False)
    cdef Slot* _slot_for(self, uint32_t hashed, const char* text, size_t length) noexcept:
        """The id's slot, or else the free one that it would take. Half of them are always free."""
        cdef size_t mask = self._slot_count - 1
        cdef size_t index = hashed & mask
        cdef Tail* tail
        while self._slots[index].end:
            if self._slots[index].hash == hashed:
                tail = <Tail*>(self._items + self._slots[index].end) - 1
                if tail.length == length and memcmp(<char*>tail - length, text, length) == 0:
                    break
            index = (index + 1) & mask
        return &self._slots[index]

    cdef _double_slots(self):
        cdef size_t count = 2 * self._slot_count or 16
        cdef size_t old, index
        cdef Slot* slots = <Slot*>PyMem_Calloc(count, sizeof(Slot))
        if slots is NULL:
            raise MemoryError()
        for old in range(self._slot_count):
            if self._slots[old].end:
                index = self._slots[old].hash & (count - 1)
                while slots[index].end:
                    index = (index + 1) & (count - 1)
                slots[index] = self._slots[old]
        PyMem_Free(self._slots)
        self._slots, self._slot_count = slots, count

    cdef _make_room(self, size_t size):
        if size > UINT32_MAX:
            raise OverflowError("A table holds 4 GB of ids at most.")
        if size <= self._capacity:
            return
        cdef char* items = <char*>PyMem_Realloc(self._items, 2 * size)
        if items is NULL:
            raise MemoryError()
        self._items, self._capacity = items, 2 * size
