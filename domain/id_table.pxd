cimport cython
from libc.stdint cimport int64_t, uint32_t

from gatebook.domain.saving cimport Saveable


cdef struct Slot:
    uint32_t hash
    uint32_t end  # Of its item. No item ends at 0, so that marks a free slot.


@cython.final
cdef class IdTable(Saveable):
    cdef Slot* _slots
    cdef size_t _slot_count, _count
    cdef char* _items
    cdef size_t _size, _capacity

    cpdef get(self, str name)
    cpdef put(self, str name, int64_t number)
    cdef Slot* _slot_for(self, uint32_t hashed, const char* text, size_t length) noexcept
    cdef _double_slots(self)
    cdef _make_room(self, size_t size)
