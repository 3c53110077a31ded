"""Makes users' names safe in C and C++."""

import re

from cliffsym.writing.identifiers import identifier

_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
    class co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit
    continue decltype default delete do double dynamic_cast else enum explicit export extern false float for
    friend goto if imaginary inline int long mutable namespace new noexcept not not_eq nullptr operator or
    or_eq private protected public register reinterpret_cast requires restrict return short signed sizeof
    static static_assert static_cast struct switch template this thread_local throw true try typedef typeid
    typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq
"""
_PREDEFINED = "main std linux unix i386 errno signgam math_errhandling assert offsetof"
# Each also has a form for complex numbers, with a c in front, or for other precisions, with a suffix.
_MATHEMATICAL = """
    a?(?:sin|cos|tan)(?:h|pi)? atan2 sincos exp(?:2|10)?(?:m1)? log(?:2|10|b)?(?:p1)? log1p [il]logb
    pow(?:10|n|r)? sqrt rsqrt cbrt rootn hypot erfc? [lt]?gamma [jy][01n] ceil floor trunc
    l{0,2}round(?:even)? l{0,2}rint nearbyint f?abs fmod remainder remquo drem modf frexp ldexp scalbl?n
    scalb significand copysign nan next(?:after|toward|up|down) fdim fm(?:ax|in)\\w* [fd]?(?:fma|fsqrt)
    [fd](?:add|sub|mul|div) finite fpclassify signbit
    is(?:nan|inf|finite|normal|subnormal|zero|canonical|signaling|eqsig|unordered|greater\\w*|less\\w*)
    canonicalize u?fromfpx? totalorder\\w* [gs]etpayload\\w* carg cimag creal conj cproj lerp
"""
# Compilers know these without a header, or C++'s <math.h> declares them.
_LIBRARY = """
    abort exit _?atexit l{1,2}abs l{0,2}div imaxabs [cm]alloc realloc free alloca s?rand(?:om)?
    [delmnj]rand48 ato(?:f|i|ll?) qsort bsearch system (?:get|put|set)env p?select time r?index bcopy bcmp
    bzero ffs fork exec[lv][pe]? mem(?:chr|cmp|cpy|move|set)
    str(?:n?(?:cat|cmp|cpy|len|dup|casecmp)|r?chr|c?spn|str|pbrk|ftime|fmon|to\\w+)
    v?(?:f|s|sn)?(?:printf|scanf) f?put(?:c|s|char) fwrite gettext to(?:lower|upper|ascii)
    isw?(?:alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)
    u?(?:int|long|short) \\w+_t NAN SNAN\\w* INFINITY HUGE\\w* MAXFLOAT NULL (?:M|FP|MATH)_\\w+
"""
# The rest of the standard headers, with what glibc adds to them by default.
_STANDARD = """
    I noreturn std(?:in|out|err) FILE W?EOF BUFSIZ [LP]_(?:tmpnam|ctermid|tmpdir) (?:PRI|SCN)[bdiouxX]\\w+
    CMPLX[FL]? E(?:DOM|RANGE|ILSEQ|INVAL|IO|PERM|NO[A-Z]+)
    SIG(?:[A-Z]{2,4}|USR[12]|WINCH|RTM[A-Z]+|VTALRM|STKFLT) \\w+_(?:MAX|MIN|WIDTH|DIG|BIT) U?INT\\w+_C
    (?:ATOMIC|L?DBL|FLT|DEC[0-9]*|EXIT|FE|LC|SEEK|SIG|CLOCKS?|TIME|TSS|ONCE)_\\w+
    (?:atomic|memory_order|cnd|mtx|thrd|tss|va|timespec)_\\w+ clock_(?:[gs]ettime|getres|nanosleep) imaxdiv
    memory_order call_once once_flag kill_dependency aligned_alloc (?:at_)?quick_exit clock
    (?:asc|c|diff|gm|local|mk)time(?:_r)? timegm clearerr perror remove rename rewind tmp(?:file|nam)
    setv?buf (?:sig)?(?:set|long)jmp (?:sig)?jmp_buf
    f(?:close|eof|error|flush|[gs]etpos|(?:re|d)?open|read|seeko?|tello?|wide|ileno)
    (?:f|un)?getw?(?:c|s|char) f?putw(?:c|s|char)? v?[fs]?w(?:printf|scanf) v?dprintf get(?:line|delim|w)
    p(?:open|close) fe(?:clear|raise|test|hold|update|[gs]et)(?:except|exceptflag|env|round|mode) localeconv
    setlocale signal raise kill sig(?:action|mask|wait|queue|block|stack|return) nanosleep daylight timezone
    tz(?:name|set) str(?:n?len|coll|error|xfrm|sep|signal|from[dfl]) stpn?cpy memccpy dsqrtl?
    (?:init|set)state realpath valloc (?:wcs|wmem)[a-z]+ wcr?to(?:mb|b) i?s?wct(?:ype|rans)
    tow(?:ctrans|lower|upper) btowc c(?:8|16|32)rtomb mb(?:r?len|r?to(?:wc|c[0-9]+)|sinit|sr?towcs)
    q?[efg]cvt mk[sd]?temp fd_set
"""
_RESERVED = re.compile(
    "|".join([*_KEYWORDS.split(), *_PREDEFINED.split(), *_LIBRARY.split(), *_STANDARD.split()])
    + f"|c?(?:{'|'.join(_MATHEMATICAL.split())})(?:[fl]|[fd][0-9]+x?)?(?:_r)?"
)
# Headers may define any such name as a macro.
_LIKE_A_MACRO = re.compile(r"[A-Z][A-Z0-9_]{2,}|(?:sa|si|sigev)_\w+")


def function_name(name: str) -> str:
    word = identifier(name, set())
    return word + "_" if _RESERVED.fullmatch(word) else word


def parameter_name(name: str, taken: set[str], prefix: str) -> str:
    """It joins `taken`. The file's own names start with the prefix."""
    word = identifier(name, set())
    # None of those ends in an underscore.
    is_unsafe = word.startswith(prefix) or _RESERVED.fullmatch(word) or _LIKE_A_MACRO.fullmatch(word)
    return identifier(word + "_" if is_unsafe else word, taken)


def as_comment(text: str) -> str:
    """ASCII text that can't end a comment, start one, or hold a trigraph."""
    return re.sub(r"(\*(?=/)|/(?=\*)|\?(?=\?))", r"\1 ", text.encode("unicode_escape").decode())
