"""Splitting a table into rows of cells, whatever separates them."""

import csv
import itertools
import re
from collections.abc import Iterator

from ..headers import columns_named
from ..numbers import looks_numeric
from ..source import Source

Row = tuple[int, list[str]]

_SAMPLE = 200
_WORD = re.compile(r'"((?>[^"]++|"")*+)"|(\S+)')
_QUOTED = re.compile(r'"[^"]*"')
_BARE_NA = re.compile(r'("[^"]*")|\bNA\b')
_DICTIONARY = re.compile(r"""(?<=\W)\{\s*+(?:["'}]|\d++:)""")
_REMARK = re.compile(r'"[^"]*"|(?<=\s)(#|//(?=\s))')
_AFTER_NUMBER = re.compile(r"[\s,;|][-+]?[\d.]++(?=#(?!\d)| ++% ++\w)")
_TUPLES = re.compile(r'^(\([^()"\n]*\))([^\w\n])(\([^()"\n]*\))', re.MULTILINE)
_HASH_NAME = re.compile(r"#\w")
#: What stands for R's NA, so that it differs from a vertex called "NA".
ABSENT = "#N/A"
_COMMENT = ("#", "%", "//")
_SPACED_DECIMAL_COMMA = re.compile(r"[^\s,]+\s+[^\s,]+(\s+[-+]?\d+(,\d+)?)+")
_SEVERAL_NUMBERS = re.compile(r"[-+.\deE]*\d( +[-+.\deE]*\d)+")


class Table:
    """A file's rows. `separator` is None where any white space separates."""

    def __init__(self, source: Source) -> None:
        self.source = source
        #: The lines that were skipped as comments though they look like rows, and those cut short
        #: at a comment. Both are complete once all rows have been read.
        self.skipped: list[int] = []
        self.cut: list[int] = []
        #: The line of a comment that turned out to be the header.
        self.header_line = 0
        lines = (row for row in source.lines() if row[1].strip())
        head = list(itertools.islice(lines, 5 * _SAMPLE))
        #: The comments above the first row, with their lines; and the same in lower case.
        self.preamble = list(itertools.takewhile(lambda row: _is_comment(row[1]), head))
        self.comments = [text.strip().lower() for _, text in self.preamble]
        hint = re.fullmatch(r'"?sep=(.)"?\W*', head[0][1]) if head else None
        self._hinted = bool(hint)
        data = (text for _, text in itertools.chain(head, lines) if not _is_comment(text))
        texts = list(itertools.islice(data, _SAMPLE))
        if texts and _TUPLES.match(texts[0]):  # NetworkX names a grid's vertices `(0, 1)`
            source.text = _TUPLES.sub(r'"\1"\2"\3"', source.text)
            texts = [_TUPLES.sub(r'"\1"\2"\3"', text) for text in texts]
        self._quoted = '"' in source.text
        sample = [_outline(text) for text in texts]
        self.separator = hint[1] if hint else _header_separator(sample) or _separator(sample)
        bare = _QUOTED.sub(" ", " ".join(texts))
        #: Whether every name is quoted, as R does it.
        self.quotes_names = any('"' in text for text in texts) and all(
            word in ("NA", "NaN", "Inf", "TRUE", "FALSE", "e", "E")
            for word in re.findall(r"[^\W\d]+", bare)
        )
        cells = [text.split(self.separator) for text in sample]
        self._usual_width = len(cells[-1]) if cells else 0
        # Where a second column has names such as `#rust`, the first has them too.
        self._hash_names = any(row[1:] and _HASH_NAME.match(row[1].strip()) for row in cells) and (
            ABSENT not in bare
        )

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything, with their cells trimmed."""
        self._width = 0  # of the latest row
        self.skipped, self.cut = [], []
        if self._quoted and self.separator:  # a quoted cell may run over several lines
            rows = self._delimited(self.separator, self.source.lines())
        else:
            rows = itertools.chain.from_iterable(
                itertools.starmap(self._rows, self.source.blocks())
            )
        return itertools.islice(rows, self._hinted, None)

    def _rows(self, first: int, block: str) -> Iterator[Row]:
        if cells := self._plain(block):
            rows = [row for row in enumerate(cells, first) if any(row[1])]
            self._width = len(rows[-1][1]) if rows else self._width
            return iter(rows)
        if self.separator:
            return self._delimited(self.separator, enumerate(block.split("\n"), first))
        return self._spaced(first, block)

    def _plain(self, block: str) -> Iterator[list[str]] | None:
        """A block's cells at full speed, if it has no quotes, comments or padding."""
        marks = '"{#%' + (" \t\xa0".replace(self.separator, "") if self.separator else "")
        if "//" in block or any(mark in block for mark in marks):
            return None
        return map(str.split, block.split("\n"), itertools.repeat(self.separator))

    def _is_row(self, line: int, text: str) -> bool:
        """Whether a line that starts as a comment does is a row all the same, as `#tag,x` is."""
        text = text.strip()
        body = text.lstrip("#%/")
        cells = _outline(body.strip()).split(self.separator)
        if not 1 < len(cells) == (self._width or self._usual_width):
            return False
        tight = body[:1].isalnum() and len(body) == len(text) - 1
        among_rows = not self.preamble or line > self.preamble[-1][0]
        if not among_rows and columns_named(cells):
            return False
        numeric = all(looks_numeric(cell.strip()) for cell in cells)
        if tight and (
            self._hash_names
            or text.startswith(ABSENT)
            or (self.separator and among_rows and not numeric)
        ):
            return True
        if tight or (numeric and (among_rows or text[0] == "#")):
            self.skipped.append(line)
        return False

    def _marked(self, text: str) -> str:
        if self.quotes_names and "NA" in text:
            return _BARE_NA.sub(lambda match: match[1] or ABSENT, text)
        return text

    def _spaced(self, first: int, block: str) -> Iterator[Row]:
        for line, text in enumerate(block.split("\n"), first):
            if _is_comment(text) and not self._is_row(line, text):
                continue
            text, dictionary = _split_dictionary(self._marked(_up_to_remark(text)))
            cells, bare = text.split(), None
            if '"' in text:
                words = _WORD.findall(text)
                cells = [word or inner.replace('""', '"') for inner, word in words]
                bare = [word for _, word in words]
            if "#" in text or "%" in text or "//" in text:
                for k, word in enumerate(bare or cells):
                    if k > 1 and word.startswith(_COMMENT) and word != ABSENT:
                        cells, dictionary = cells[:k], ""
                        break
            if cells:
                yield line, [*cells, dictionary] if dictionary else cells

    def _without_remark(self, line: int, text: str, separator: str) -> str:
        """`a,b # remark` and `a,b,5 #remark` end in comments; `a,Flat #5` does not."""
        match = next((match for match in _REMARK.finditer(text) if match[1]), None)
        if not match:
            return text
        cells = _QUOTED.sub("q", text[: match.start()]).rstrip().split(separator)
        own_cell = text[match.start() - 1] == separator
        if len(cells) < max(2, self._width) or not cells[-1]:
            return text
        if own_cell and not self._width and columns_named(cells):
            return text  # a heading such as `# of trips`
        if not looks_numeric(cells[-1].strip()):
            if text[match.end() : match.end() + 1].strip():
                return text
            self.cut.append(line)
        return text[: match.start()].rstrip()

    def _delimited(self, separator: str, lines: Iterator[tuple[int, str]]) -> Iterator[Row]:
        line = 0

        def texts() -> Iterator[str]:
            nonlocal line
            for number, text in lines:
                line = number
                if _is_comment(text) and not self._is_row(line, text):
                    continue
                text = _up_to_remark(text)
                if "#" in text or "//" in text:
                    text = self._without_remark(line, text, separator)
                if "{" in text:
                    ends, dictionary = _split_dictionary(text)
                    if dictionary and ends.rstrip(" ").endswith(separator):
                        text = ends + '"' + dictionary.replace('"', '""') + '"'
                yield self._marked(text) + "\n"

        try:
            for cells in csv.reader(texts(), delimiter=separator, skipinitialspace=True):
                cells = [cell.strip() for cell in cells]
                if any(cells):
                    self._width = len(cells)
                    yield line, cells
        except (csv.Error, ValueError) as error:
            raise self.source.error(line, f"is a quotation mark open? {error}") from None


def _is_comment(text: str) -> bool:
    return text.lstrip().startswith(_COMMENT)


def _up_to_remark(text: str) -> str:
    """After a number, a comment needs no space before its `#`, and may start with `%`."""
    if ("#" in text or "%" in text) and '"' not in text and "{" not in text:
        match = _AFTER_NUMBER.search(text)
        if match and not _is_comment(text):
            return text[: match.end()]
    return text


def _split_dictionary(text: str) -> tuple[str, str]:
    """A line, and the dictionary of attributes that NetworkX puts at its end."""
    if "{" not in text or not (match := _DICTIONARY.search(text)):
        return text, ""
    end = text.rfind("}") + 1
    rest = text[end:].strip()
    if end <= match.start() or (rest and not _is_comment(rest)):
        return text, ""
    return text[: match.start()], text[match.start() : end]


def _outline(text: str) -> str:
    """A line without the parts in which a separator separates nothing."""
    text, dictionary = _split_dictionary(text)
    text = _QUOTED.sub("q", text) + "{}" * bool(dictionary)
    remark = re.search(r"\s(?:#|//)\s|(?<=\d) #", text)
    return (
        text[: remark.start()]
        if remark and re.search(r"\S[\s,;|]", text[: remark.start()])
        else text
    )


def _header_separator(sample: list[str]) -> str | None:
    """What stands between `source` and `target`, whatever the names below may hold."""
    marks = [mark for mark in "\t;,|" if all(mark in text for text in sample[:2])] if sample else []
    return next((mark for mark in marks if columns_named(sample[0].split(mark))), None)


def _separator(sample: list[str]) -> str | None:
    """The first separator that most lines have; titles and totals may lack it."""
    if sample and (before := re.search(r"([^\w\s\"])\{\}$", sample[0])):
        return before[1]  # NetworkX takes any delimiter
    for separator in "\t;,|":
        having = [text for text in sample if separator in text.strip(" ")]
        if (
            not having
            or 2 * len(having) < len(sample)
            or (len(sample) == 2 and separator not in sample[1])
        ):
            continue
        cells = [cell.strip() for text in having for cell in text.split(separator)]
        if separator == "\t":
            only_at_ends = not any("\t" in text.strip() for text in having)
            if only_at_ends or any(_SEVERAL_NUMBERS.fullmatch(cell) for cell in cells):
                continue
            numeric = all(re.fullmatch(r"[-+.\deE\s]+", text) for text in sample)
            if numeric and len({text.count("\t") for text in sample}) > 1:
                continue
        if separator == "," and all(_SPACED_DECIMAL_COMMA.fullmatch(t.strip()) for t in having):
            continue
        return separator
    return None
