"""Parsing XML from outside, and taking it apart so that nothing in it is overlooked."""

from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from gatebook.adapters.reserve_xml.reasons import Code, fault

MOST_BYTES = 5_000_000
MOST_DEPTH = 10
MOST_OF = {"Bid_TimeSeries": 2000, "Point": 10_000}
MOST_ELEMENTS = 100_000
LONGEST_VALUE = 60


class _BoundedBuilder(TreeBuilder):
    """Stops the parser at the first element that is over a limit."""

    def __init__(self) -> None:
        super().__init__()
        self._depth = self._elements = 0
        self._seen = dict.fromkeys(MOST_OF, 0)

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self._depth += 1
        self._elements += 1
        _check_limit(self._depth, MOST_DEPTH, "levels of elements")
        _check_limit(self._elements, MOST_ELEMENTS, "elements")
        if (name := tag.rpartition("}")[2]) in MOST_OF:
            self._seen[name] += 1
            _check_limit(self._seen[name], MOST_OF[name], f"{name} elements")
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)


def _check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise fault(Code.UNREADABLE, f"A document may have {limit:,} {what} at most.")


def parse(content: bytes) -> "Node":
    _check_limit(len(content), MOST_BYTES, "bytes")
    parser = DefusedXMLParser(target=_BoundedBuilder(), forbid_dtd=True)
    try:
        parser.feed(content)
        return Node(parser.close())
    except DefusedXmlException:
        raise fault(Code.UNREADABLE, "A document may not have a DOCTYPE or entities.") from None
    except ParseError as error:
        raise fault(Code.UNREADABLE, f"The file is not well-formed XML: {error}.") from None
    except (LookupError, ValueError):
        raise fault(Code.UNREADABLE, "The file's encoding cannot be read. Use UTF-8.") from None


class Node:
    """An element. Each child can be taken once, and `left` names those that never were."""

    def __init__(self, element: Element) -> None:
        self.element = element
        namespace, _, self.name = element.tag.rpartition("}")
        self.namespace = namespace.removeprefix("{")
        self._children: defaultdict[str, list[Element]] = defaultdict(list)
        self._taken: list[Node] = []
        for child in element:
            name = child.tag.removeprefix(f"{{{self.namespace}}}")
            # Version 7.4 respelt the names of units.
            self._children[name.replace("_Measurement_", "_Measure_")].append(child)

    def all(self, name: str) -> list["Node"]:
        nodes = [Node(each) for each in self._children.pop(name, ())]
        self._taken += nodes
        return nodes

    def optional(self, name: str) -> "Node | None":
        nodes = self.all(name)
        if len(nodes) > 1:
            raise fault(Code.UNREADABLE, f"{self.name} has {name} more than once.")
        return nodes[0] if nodes else None

    def one(self, name: str) -> "Node":
        if node := self.optional(name):
            return node
        raise fault(Code.MISSING, f"{self.name} has no {name}.")

    def text(self, name: str, default: str | None = None) -> str:
        """With no default, the child must be there."""
        node = self.one(name) if default is None else self.optional(name)
        return node.value if node else default or ""

    @property
    def value(self) -> str:
        value = (self.element.text or "").strip()
        if not value:
            raise fault(Code.MISSING, f"{self.name} is empty.")
        if len(value) > LONGEST_VALUE or not value.isprintable():
            shape = f"{LONGEST_VALUE} printable characters"
            raise fault(Code.UNREADABLE, f"{self.name} may have {shape} at most.")
        return value

    def pass_over(self, *names: str) -> None:
        for name in names:
            self._children.pop(name, None)

    def left(self) -> Iterator[str]:
        yield from self._children
        for node in self._taken:
            yield from node.left()
