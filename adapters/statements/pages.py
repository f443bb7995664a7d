"""A PDF of headings, paragraphs and tables, whose text may be in any script."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import pymupdf_fonts
from fpdf import FPDF, FontFace
from fpdf.enums import TableBordersLayout
from fpdf.fonts import TTFFont

_FAMILY, _EAST_ASIAN = "fira", "cjk"
_FACES = {"": "figo.ttf", "B": "figbo.ttf"}
_SHADE = (232, 236, 241)
_BOLD = FontFace(emphasis="BOLD", fill_color=_SHADE)


@contextmanager
def document(stream: IO[bytes], title: str, landscape: bool = False) -> Iterator["Pages"]:
    """Gives pages to fill, and then writes them. Text is shaped from fonts that must be files."""
    with TemporaryDirectory(prefix="gatebook-") as folder:
        for path in (Path(folder) / name for name in _FACES.values()):
            path.write_bytes(pymupdf_fonts.myfont(path.stem))
        pages = Pages(title, Path(folder), landscape)
        yield pages
        pages.drop_layout_tables()
        stream.write(pages.output())


class Pages(FPDF):
    """FiraGO covers Latin, Greek, Cyrillic, Arabic, Hebrew, Georgian, Devanagari and Thai."""

    def __init__(self, title: str, fonts: Path, landscape: bool = False) -> None:
        super().__init__("landscape" if landscape else "portrait", format="A4")
        for style, name in _FACES.items():
            self.add_font(_FAMILY, style, fonts / name)
        # Otherwise "{nb}" in a name would be replaced by the number of pages.
        self.alias_nb_pages("")
        self._running_title = title
        self.set_title(title)
        self.set_margins(18, 18)
        self.set_draw_color(190)
        self.add_page()

    def drop_layout_tables(self) -> None:
        """A PDF has no use for them, and reading them only to leave them out doubles its time."""
        for font in self.fonts.values():
            for table in ("GDEF", "GPOS", "GSUB"):
                if isinstance(font, TTFFont) and table in font.ttfont:
                    del font.ttfont[table]

    def footer(self) -> None:
        self.set_y(-14)
        self.set_font(_FAMILY, size=8)
        self.cell(0, 5, f"{self._running_title}, page {self.page_no()}", align="C")

    def heading(self, text: str, size: int = 12) -> None:
        if self.will_page_break(30):
            self.add_page()
        self.ln(5)
        self.set_font(_FAMILY, "B", size)
        self.cell(0, size / 2 + 2, text, new_x="LMARGIN", new_y="NEXT")

    def paragraph(self, text: str) -> None:
        self.set_font(_FAMILY, size=9)
        self.multi_cell(0, 5, self._legible(text), align="L", new_x="LMARGIN", new_y="NEXT")

    def particulars(self, rows: Iterable[tuple[str, str]]) -> None:
        for label, text in rows:
            self.set_font(_FAMILY, "B", 9)
            self.cell(38, 5, label)
            self.paragraph(text)

    def figures(
        self, widths: Sequence[int], words: int, rows: Sequence[Sequence[str]], total: Sequence[str]
    ) -> None:
        """The first row has the headings. The first `words` columns are text, the rest numbers."""
        self.set_font(_FAMILY, size=9)
        with self.table(
            col_widths=tuple(widths),
            text_align=("LEFT",) * words + ("RIGHT",) * (len(widths) - words),
            borders_layout=TableBordersLayout.HORIZONTAL_LINES,
            headings_style=_BOLD,
            line_height=5.5,
        ) as table:
            for row in rows:
                table.row([self._legible(cell) for cell in row])
            if total:
                table.row(list(total), style=_BOLD)

    def _legible(self, text: str) -> str:
        """A character that no font has, or that would hide or reorder others, shows its number."""
        if text.isascii():
            return text
        self.set_text_shaping(True)
        if not all(map(self._has_glyph, text)) and _EAST_ASIAN not in self.fonts:
            # This font is large, so only a document that may need it loads it.
            path = files("noto_cjk_sans_jp_regular") / "NotoSansCJKjp-Regular.otf"
            self.add_font(_EAST_ASIAN, "", str(path))
            self.set_fallback_fonts([_EAST_ASIAN], exact_match=False)
        return "".join(
            each
            if self._has_glyph(each) and not unicodedata.category(each).startswith("C")
            else f"[U+{ord(each):04X}]"
            for each in text
        )

    def _has_glyph(self, character: str) -> bool:
        return any(ord(character) in getattr(font, "cmap", ()) for font in self.fonts.values())
