"""Writes feed pages and answers as JSON. An answer copies its events' text from their feeds."""

from gatebook.domain.messages import PUBLIC, Audience

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.string cimport memcpy

from gatebook.engine.codecs.buffers cimport size_of, written
from gatebook.engine.codecs.plans cimport plan_of

include "values.pxi"

cdef object EVERYONE = Audience.EVERYONE


def write_value(value):
    cdef Output out = Output(NULL, NULL, NULL)
    try:
        write(&out, plan_of(type(value)), <PyObject*>value, 0)
        return written(&out)
    except (ValueError, OverflowError):
        return None
    finally:
        PyMem_Free(out.data)


cdef struct Item:
    # An item on a feed, and where its text ends, after its comma.
    int64_t seq
    Py_ssize_t index
    Py_ssize_t end

cdef struct Shown:
    # Where the text of an event is, as one feed carries it.
    PyObject* feed
    Py_ssize_t start
    Py_ssize_t size
    bint is_for_everyone

cdef struct Transcribed:
    # An entry, whose events are those shown from `first` up to, but not including, `end`.
    Py_ssize_t first
    Py_ssize_t end


@cython.final
cdef class FeedText:
    """The items that one record puts on one feed."""

    cdef Output text
    cdef Output items

    def __dealloc__(self):
        PyMem_Free(self.text.data)
        PyMem_Free(self.items.data)

    def pages(self, int64_t start_seq, int64_t end_seq, Py_ssize_t limit):
        """Cut where `adapters/nats/feeds.py` cuts them."""
        cdef Item* items = <Item*>self.items.data
        cdef Item start = Item(start_seq, 0, 0), end = Item(end_seq, 0, 0)
        cdef Py_ssize_t number, first = 0, last = 0
        cdef list pages = []
        for number in range(size_of(&self.items) // <Py_ssize_t>sizeof(Item)):
            if items[number].end - 1 - first >= limit:
                pages.append(self._page(start, items[number], first, last))
                start, first = items[number], last
            last = items[number].end
        pages.append(self._page(start, end, first, last))
        return pages

    cdef bytes _page(self, Item start, Item end, Py_ssize_t first, Py_ssize_t last):
        cdef Output head = Output(NULL, NULL, NULL)
        cdef Py_ssize_t size = max(last - first - 1, 0)
        cdef char* text
        try:
            put_literal(&head, b'{"start":')
            write_place(&head, start.seq, start.index)
            put_literal(&head, b'},"end":')
            write_place(&head, end.seq, end.index)
            put_literal(&head, b'},"items":[')
            page = PyBytes_FromStringAndSize(NULL, size_of(&head) + size + 2)
            text = PyBytes_AS_STRING(page)
            memcpy(text, head.data, size_of(&head))
            if size:
                memcpy(text + size_of(&head), self.text.data + first, size)
            memcpy(text + size_of(&head) + size, b"]}", 2)
            return page
        finally:
            PyMem_Free(head.data)


cdef inline int write_place(Output* out, int64_t seq, Py_ssize_t index) except -1:
    """It is left open, as an item begins in the same way."""
    put_literal(out, b'{"seq":')
    write_integer(out, seq)
    put_literal(out, b',"index":')
    return write_integer(out, index)


@cython.final
cdef class Transcript:
    """A record's events as each feed may see them."""

    cdef dict _feeds  # It keeps alive each feed that `shown` points to, so it is never handed out.
    cdef str record_hash
    cdef int64_t first_seq
    cdef Output entries
    cdef Output shown

    def __cinit__(self):
        self._feeds = {}

    def __dealloc__(self):
        PyMem_Free(self.entries.data)
        PyMem_Free(self.shown.data)

    @property
    def feeds(self):
        return self._feeds.copy()

    cdef inline Py_ssize_t count_shown(self) except -1:
        return <size_t>size_of(&self.shown) // sizeof(Shown)

    cdef inline Transcribed* find(self, int64_t seq) except? NULL:
        if <uint64_t>(seq - self.first_seq) < <size_t>size_of(&self.entries) // sizeof(Transcribed):
            return <Transcribed*>self.entries.data + (seq - self.first_seq)
        return NULL

    cdef int add(
        self, object name, Item item, Span at, Plan* plan, object seen, bint is_for_everyone
    ) except -1:
        cdef FeedText feed = self._feeds.get(name)
        if feed is None:
            feed = self._feeds[name] = FeedText.__new__(FeedText)
        cdef Output* out = &feed.text
        write_place(out, item.seq, item.index)
        put_literal(out, b',"at":')
        write_quoted(out, at)
        put_literal(out, b',"event":')
        cdef Shown shown = Shown(<PyObject*>feed, size_of(out), 0, is_for_everyone)
        write_struct(out, plan, <PyObject*>seen, 0)
        shown.size = size_of(out) - shown.start
        put_literal(out, b"},")
        item.end = size_of(out)
        put(&feed.items, &item, sizeof(Item))
        return put(&self.shown, &shown, sizeof(Shown))

    cdef bint has_item_over(self, Py_ssize_t limit) except -1:
        cdef FeedText feed
        cdef Item* item
        cdef Py_ssize_t start
        for feed in self._feeds.values():
            item, start = <Item*>feed.items.data, 0
            while size_of(&feed.text) - start > limit:
                if item.end - start > limit:
                    return True
                start = item.end
                item += 1
        return False

    cdef int put_events(self, Output* out, Transcribed* entry, str organisation) except -1:
        own = self._feeds.get(organisation)
        cdef Shown* shown = <Shown*>self.shown.data
        cdef Py_ssize_t index
        for index in range(entry.first, entry.end):
            if shown[index].feed == <PyObject*>own or shown[index].is_for_everyone:
                put(
                    out,
                    (<FeedText>shown[index].feed).text.data + shown[index].start,
                    shown[index].size,
                )
                put_byte(out, c',')
        return 0


@cython.final
cdef class EventWriter:
    """Each method gives None for what it leaves to msgspec, which includes what is too large."""

    cdef Plan* _answer
    cdef Plan* _entry
    cdef Plan* _shown_events
    cdef Field _seq, _at, _command_id, _events, _refusal

    def __cinit__(self, answer_type, entry_type):
        self._answer, self._entry = plan_of(answer_type), plan_of(entry_type)
        self._shown_events = field_of(answer_type, "events").plan.item
        self._seq, self._at = field_of(entry_type, "seq"), field_of(entry_type, "at")
        self._command_id = field_of(entry_type, "command_id")
        self._events = field_of(entry_type, "events")
        self._refusal = field_of(entry_type, "refusal")
        if self._shown_events == NULL or self._shown_events.kind != Kind.UNION:
            raise TypeError("An answer's events must be of several types.")

    def transcribe(self, record, Py_ssize_t limit):
        """An item must have fewer bytes than the limit."""
        try:
            next(self.transcribe_in_steps(record, limit, PY_SSIZE_T_MAX))
        except StopIteration as finished:
            return finished.value

    def transcribe_in_steps(self, record, Py_ssize_t limit, Py_ssize_t events_a_step):
        """The same, as a generator that pauses within each long entry, and returns the result."""
        cdef Transcript transcript = Transcript.__new__(Transcript)
        cdef Py_ssize_t first, done
        try:
            transcript.record_hash = record.hash.hex()
            transcript.first_seq = integer_in(self._get(record.entries[0], self._seq))
            for entry in record.entries:
                first, done = transcript.count_shown(), 0
                while self._add_events(transcript, entry, done, done + events_a_step):
                    done += events_a_step
                    yield
                self._end_entry(transcript, entry, first)
        except (ValueError, OverflowError):
            return None
        return None if transcript.has_item_over(limit) else transcript

    cdef bint _add_events(
        self, Transcript transcript, object entry, Py_ssize_t start, Py_ssize_t end
    ) except -1:
        """Adds those from `start` up to `end`, and says whether the entry has more."""
        cdef unsigned char at_text[MOST_INSTANT_BYTES]
        cdef int64_t instant = integer_in(self._get(entry, self._at))
        cdef Span at = Span(&at_text[0], format_instant(at_text, instant))
        cdef Item item = Item(integer_in(self._get(entry, self._seq)), start, 0)
        cdef Plan* plan
        if type(<object>self._get(entry, self._events)) is not list:
            decline()
        cdef list events = <list>self._get(entry, self._events)
        while item.index < min(end, len(events)):
            event = events[item.index]
            plan = self._plan_if_told_to_owner_alone(event)
            if plan != NULL:
                transcript.add(<object>value_at(event, plan.owner_offset), item, at, plan, event, 0)
            else:
                for feed, seen in event.disclosures():
                    plan = struct_typed(self._shown_events, <PyObject*>seen)
                    transcript.add(feed, item, at, plan, seen, is_for_everyone(feed, event))
            item.index += 1
        return item.index < len(events)

    cdef int _end_entry(self, Transcript transcript, object entry, Py_ssize_t first) except -1:
        cdef Transcribed transcribed = Transcribed(first, transcript.count_shown())
        put(&transcript.entries, &transcribed, sizeof(Transcribed))
        # An answer finds its entry by its number, so the numbers must have no gap.
        cdef int64_t seq = integer_in(self._get(entry, self._seq))
        if transcript.find(seq) + 1 != <Transcribed*>transcript.entries.at:
            decline()
        return 0

    def reply(self, results, bint is_array, str outsider, transcripts, hash_of, Py_ssize_t limit):
        """An `outsider` is told only what its feed carries, or everyone's. None is told all."""
        cdef Output out = Output(NULL, NULL, NULL)
        cdef tuple recent = tuple(transcripts)
        try:
            if is_array:
                put_byte(&out, c'[')
            elif len(results) != 1:
                return None
            for result in results:
                if (<PyObject*>result).ob_type == self._entry.type:
                    self._answer_to(&out, result, outsider, recent, hash_of)
                else:
                    write(&out, self._answer, <PyObject*>result, 0)
                if is_array:
                    put_byte(&out, c',')
                if size_of(&out) > limit:
                    return None
            if is_array:
                close(&out, c']')
            return written(&out)
        except (ValueError, OverflowError):
            return None
        finally:
            PyMem_Free(out.data)

    cdef int _answer_to(
        self, Output* out, object entry, str outsider, tuple transcripts, object hash_of
    ) except -1:
        cdef int64_t seq = integer_in(self._get(entry, self._seq))
        cdef Transcript transcript = None
        cdef Transcribed* transcribed = NULL
        for transcript in transcripts:
            transcribed = transcript.find(seq)
            if transcribed != NULL:
                break
        put_literal(out, b'{"id":')
        write_text(out, <object>self._get(entry, self._command_id))
        put_literal(out, b',"seq":')
        write_integer(out, seq)
        put_literal(out, b',"at":')
        write_instant(out, integer_in(self._get(entry, self._at)))
        put_literal(out, b',"refusal":')
        write(out, self._refusal.plan, self._get(entry, self._refusal), 0)
        put_literal(out, b',"events":[')
        if outsider is not None and transcribed != NULL:
            transcript.put_events(out, transcribed, outsider)
        else:
            self._write_events(out, <object>self._get(entry, self._events), outsider)
        close(out, c']')
        put_literal(out, b',"truncated":false,"record":')
        write_text(out, hash_of(seq) if transcribed == NULL else transcript.record_hash)
        return put_byte(out, c'}')

    cdef int _write_events(self, Output* out, object events, str outsider) except -1:
        for event in events:
            if outsider is None:
                write(out, self._shown_events, <PyObject*>event, 0)
                put_byte(out, c',')
                continue
            for feed, seen in event.disclosures():
                if feed == outsider or is_for_everyone(feed, event):
                    write(out, self._shown_events, <PyObject*>seen, 0)
                    put_byte(out, c',')
        return 0

    cdef inline Plan* _plan_if_told_to_owner_alone(self, object event) except? NULL:
        cdef Plan* plan = struct_typed(self._shown_events, <PyObject*>event)
        fields_of(plan)
        return plan if plan.owner_offset else NULL

    cdef inline PyObject* _get(self, object entry, Field field) except NULL:
        if (<PyObject*>entry).ob_type != self._entry.type:
            decline()
        return value_at(entry, field.offset)


cdef inline bint is_for_everyone(object feed, object event) except -1:
    """The public's report of a trade is not, and its parties have the trade on their own feeds."""
    return feed == PUBLIC and event.audience is EVERYONE


cdef inline PyObject* value_at(object instance, Py_ssize_t offset) except NULL:
    cdef PyObject* value = slot_of(<PyObject*>instance, offset)[0]
    if value == NULL:
        decline()
    return value


cdef Field field_of(object kind, str name) except *:
    cdef Plan* plan = plan_of(kind)
    if plan.kind != Kind.STRUCT:
        raise TypeError(f"{kind} has no plan.")
    return fields_of(plan)[<Py_ssize_t>kind.__struct_fields__.index(name)]
