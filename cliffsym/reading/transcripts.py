"""Reads text copied from a program or its console: comments, prompts, headers and numeric displays."""

import re

from cliffsym.errors import InputError
from cliffsym.limits import MAX_COMMENT_MARKS
from cliffsym.reading.cells import check_size
from cliffsym.reading.drawings import TWO_DIMENSIONAL, drawn_rows, spaced_rows
from cliffsym.reading.splitting import split_at_spaces

# Maxima's and Scilab's constants, and a spreadsheet's #N/A or ###, are entries and not comments.
_PERCENT = r"%(?!(?:pi|e|i|gamma|phi|inf|nan|eps)\b)"
_COMMENT = re.compile(
    rf"(?m)^[ \t]*(?:{_PERCENT}|//|#(?![A-Z/0]+[!?]|N/A|#+(?:[,;\t]|$))).*|^```.*"
    rf"|(?<=\s)[#%] +[^\s,;].*|(?<=[\w\s;\[\])]){_PERCENT}(?:(?<!\d%) )?(?:[^\W\d]|%).*|(?<=\s)#[a-z].*"
)
_BLOCK_MARK = re.compile(
    r"(?m)(?P<open>^[ \t]*[%#]\{[ \t]*$|\(\*(?=[\s\w])|/\*|#=(?!=))|^[ \t]*[%#]\}[ \t]*$|\*\)|\*/|=#"
)
_PROMPT = re.compile(r"[ \t]*(?:>>>?|julia>|octave(?::\d+)?>|In ?\[\d+\]:=?|\(%i\d+\)|> )")
_LABEL = re.compile(r"(?m)^[ \t]*(?:\(%o\d+\)|Out\[\d+\](?://(?P<form>\w+))?=)|(?<=\]\n) *\w+ :=(?= \[)")
_SIZE = r"(?:(?P<height>\d+)[×x](?P<width>\d+)|(?P<length>\d+)-element)"
_OUTPUT = re.compile(rf"(?m)^[ \t]*(?:\(%o\d+\)|Out\[\d+\]|\w+ =[ \t]*$|\w+ := \[|{_SIZE} )")
_HEADER = re.compile(
    rf"{_SIZE}(?: [A-Za-z].*:|(?: \w+)+ (?:matrix|array|vector))?|(?:Diagonal|Permutation) Matrix"
    r"|\(sym \d+[×x]\d+ matrix\)"
)
_SCALE = re.compile(r"1\.0+(e[-+]\d+) *\*")
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?")


def without_comments(text: str) -> str:
    """The text without its comments. Lines keep their numbers."""
    if not any(mark in text for mark in ("#", "%", "//", "```", "(*", "/*")):  # far quicker than the patterns
        return text
    return _COMMENT.sub("", without_block_comments(text))


def without_block_comments(text: str) -> str:
    kept, start, depth = [], 0, 0
    for count, mark in enumerate(_BLOCK_MARK.finditer(text), 1):
        if count > MAX_COMMENT_MARKS:
            raise InputError(
                f"the text has more than {MAX_COMMENT_MARKS} marks of block comments; remove them"
            )
        if mark["open"]:
            # Within a line comment, as in "# data/*.csv", the mark opens nothing.
            line_start = text[max(0, mark.start() - 200) : mark.end()].rpartition("\n")[2]
            comment = _COMMENT.search(line_start)
            if not depth and comment and line_start[: -len(mark[0])][comment.start() :].strip():
                continue
            if not depth:
                kept.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                kept.append("\n" * text.count("\n", start, mark.end()) or " ")
                start = mark.end()
    if depth:
        raise InputError(f"the comment {text[start : start + 30]!r} never ends; close it")
    return "".join(kept) + text[start:]


def without_input_prompts(text: str) -> str:
    return re.sub(f"(?m)^{_PROMPT.pattern}", "", text)


def without_prompts(text: str) -> str:
    """What a console answered, or else what was typed into it."""
    if re.search(r"Out\[\d+\]", text):
        text = re.sub(r"(?m)^>(?=  )", " ", text)  # Mathematica marks a continued line
    lines = text.split("\n")
    prompts = [_PROMPT.match(line) for line in lines]
    if not any(prompts):
        return text
    pairs = list(zip(lines, prompts, strict=True))
    answer = "\n".join("" if prompt else line for line, prompt in pairs)
    typed = "".join(line[prompt.end() :] for line, prompt in pairs if prompt)
    if _OUTPUT.search(answer) or (answer.strip() and not re.search(r"[\[{<]", typed)):
        return answer
    return "\n".join(" " * prompt.end() + line[prompt.end() :] if prompt else line for line, prompt in pairs)


def without_output_label(text: str) -> tuple[str, list[list[str]] | None]:
    """The text without its label, (%o1), Out[1]= or Maple's A :=, and the rows if it is a drawing."""
    label = _LABEL.search(text)
    if label is None:
        return text, None
    above, below = text[: label.start()], text[label.end() :]
    text = above + " " * len(label[0]) + below
    if _LABEL.search(below):
        raise InputError("the text holds several outputs; give the one with the matrix")
    if label["form"] in ("MatrixForm", "TableForm") and not below.lstrip().startswith(("{", "(", "\\")):
        return text, spaced_rows(text.split("\n"))
    rows = drawn_rows(text, is_typeset=True)
    if rows is None and above.strip():
        raise InputError(TWO_DIMENSIONAL)
    return text, rows


def displayed_rows(text: str, notes: list[str]) -> list[list[str]] | None:
    """The rows under a size, a common factor or column headings, as MATLAB, Octave and Julia print them."""
    raw = text.strip().split("\n")
    header = _HEADER.fullmatch(raw[0].strip())
    raw = raw[bool(header) :]
    if header and (drawn := drawn_rows("\n".join(raw), is_typeset=False)):
        return drawn
    lines = [line.strip() for line in raw if line.strip()]
    scale = _SCALE.fullmatch(lines[0]) if lines else None
    lines = lines[bool(scale) :]
    if not lines or not (header or scale or _COLUMNS.fullmatch(lines[0])):
        return None
    if re.search("[⋮⋱…]", text):
        raise InputError("entries are left out; print them all, in Julia with show(A)")
    if header and re.search("F(?:loat)?32", header[0]):
        lines = [re.sub(r"(?<=\d)f(?=-?\d)", "e", line) for line in lines]
    rows = _joined_blocks(lines) if _COLUMNS.fullmatch(lines[0]) else _entries(lines)
    if header and (height := header["height"] or header["length"]):
        size = f"{height}×{header['width'] or 1}"
        if any(f"{len(rows)}×{len(row)}" != size for row in rows):
            raise InputError(f"the entries don't make the {size[:30]} matrix of the header; copy all of it")
    if scale:
        notes.append(f"the factor 1{scale[1]} scales every entry, and the digits not printed are lost")
        # As an exponent, the factor adds no rounding error.
        return [[re.sub(r"[\d.]+", rf"\g<0>{scale[1]}", entry) for entry in row] for row in rows]
    return rows


def _entries(lines: list[str]) -> list[list[str]]:
    """Julia prints a dot for a zero that the type of the matrix implies."""
    check_size(lines)
    return [split_at_spaces(re.sub(r"(?<!\S)⋅(?!\S)", "0", line)) for line in lines]


def _joined_blocks(lines: list[str]) -> list[list[str]]:
    headings = [(index, match) for index, line in enumerate(lines) if (match := _COLUMNS.fullmatch(line))]
    check_size(headings)
    ends = [index for index, _ in headings[1:]] + [len(lines)]
    rows: list[list[str]] = [[] for _ in range(ends[0] - 1)]
    for (start, heading), end in zip(headings, ends, strict=True):
        block = _entries(lines[start + 1 : end])
        first, last = int(heading[1]), int(heading[2] or heading[1])
        fits = block and len(block) == len(rows) and len(rows[0]) == first - 1
        if not fits or any(len(row) != last - first + 1 for row in block):
            raise InputError(f"the entries under {heading[0]!r} don't fit the rest; copy the whole display")
        rows = [row + more for row, more in zip(rows, block, strict=True)]
    return rows
