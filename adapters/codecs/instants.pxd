# UTC microseconds to and from RFC 3339.
#
# Days are counted from 1 March of the year 0, so that a leap day is the last of its year. Every
# number is then positive, and the months' lengths follow one line: 153 days in each five.

from libc.stdint cimport int64_t, uint64_t

from gatebook.engine.codecs.buffers cimport (
    DATE_BYTES,
    Input,
    format_date,
    format_pair,
    format_time,
    parse_digits,
    take,
    unread,
)
from gatebook.engine.codecs.plans cimport decline


cdef enum:
    SECOND = 1_000_000
    SECONDS_A_DAY = 86_400
    DAYS_TO_1970 = 719_468
    DAYS_TO_YEAR_1 = 306
    DAYS_TO_YEAR_10000 = 3_652_365
    WHOLE_SECONDS_BYTES = 19
    MOST_INSTANT_BYTES = 27


cdef inline uint64_t days_to_march(uint64_t year) except? 0:
    return 365 * year + year // 4 - year // 100 + year // 400


cdef inline int64_t days_since_1970(int year, int month, int day) except? -1:
    cdef uint64_t days = days_to_march(year - (month < 3)) + (153 * ((month + 9) % 12) + 2) // 5
    return <int64_t>days + day - 1 - DAYS_TO_1970


cdef inline int format_instant(unsigned char* text, int64_t instant) except -1:
    """Fills up to MOST_INSTANT_BYTES, and says how many."""
    cdef int64_t shifted = instant + <int64_t>DAYS_TO_1970 * SECONDS_A_DAY * SECOND
    cdef uint64_t seconds = <uint64_t>shifted // SECOND, fraction = <uint64_t>shifted % SECOND
    cdef uint64_t days = seconds // SECONDS_A_DAY, clock = seconds % SECONDS_A_DAY
    if not DAYS_TO_YEAR_1 <= days < DAYS_TO_YEAR_10000:
        decline()
    # A year has 365.2425 days on average, so this is the right one or the one before.
    cdef uint64_t year = days * 400 // 146_097
    if days_to_march(year + 1) <= days:
        year += 1
    days -= days_to_march(year)
    cdef uint64_t month = (5 * days + 2) // 153
    format_date(text, year + (month >= 10), (month + 2) % 12 + 1, days + 1 - (153 * month + 2) // 5)
    text[DATE_BYTES] = c'T'
    format_time(text + DATE_BYTES + 1, clock // 3600, clock // 60 % 60, clock % 60)
    text += WHOLE_SECONDS_BYTES
    if not fraction:
        text[0] = c'Z'
        return WHOLE_SECONDS_BYTES + 1
    text[0], text[7] = c'.', c'Z'
    format_pair(text + 1, fraction // 10_000)
    format_pair(text + 3, fraction // 100 % 100)
    format_pair(text + 5, fraction % 100)
    return MOST_INSTANT_BYTES


cdef inline int64_t read_time_in_utc(Input* source) except? -1:
    """Reads all that follows a date, as the microseconds since that date began in UTC."""
    if take(source, 1)[0] != c'T':
        decline()
    cdef int64_t minutes = read_minutes(source)
    cdef const unsigned char* text = take(source, 3)
    cdef int seconds = parse_digits(text + 1, 2), fraction = 0, weight = SECOND
    if text[0] != c':' or seconds > 59:
        decline()
    cdef unsigned char mark = take(source, 1)[0]
    if mark == c'.':
        mark = take(source, 1)[0]
        while weight == SECOND or (weight > 1 and c'0' <= mark <= c'9'):
            weight //= 10
            fraction += weight * parse_digits(&mark, 1)
            mark = take(source, 1)[0]
    if mark == c'+':
        minutes -= read_minutes(source)
    elif mark == c'-':
        minutes += read_minutes(source)
    elif mark != c'Z':
        decline()
    if unread(source):
        decline()
    return (60 * minutes + seconds) * SECOND + fraction


cdef inline int read_minutes(Input* source) except -1:
    cdef const unsigned char* text = take(source, 5)
    cdef int hours = parse_digits(text, 2), minutes = parse_digits(text + 3, 2)
    if text[2] != c':' or hours > 23 or minutes > 59:
        decline()
    return 60 * hours + minutes
