"""The sample documents, changed for a test, and what comes back."""

from pathlib import Path

from lxml import etree

SAMPLES = Path(__file__).resolve().parents[3] / "examples" / "xml"
SCHEMAS = {
    "Acknowledgement_MarketDocument": "iec62325-451-1-acknowledgement_v8_1.xsd",
    "ReserveAllocationResult_MarketDocument": "iec62325-451-7-reserveallocationresult_v6_4.xsd",
    "ReserveBid_MarketDocument": "iec62325-451-7-reservebiddocument_v7_4.xsd",
}


def sample(name, *changes):
    """Each change is (old, new), and is made wherever it fits."""
    text = (SAMPLES / f"{name}.xml").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text.encode()


def valid(shared, content):
    root = etree.fromstring(content)
    schema = shared / "data/reserve-bid-xml/xsd" / SCHEMAS[etree.QName(root).localname]
    etree.XMLSchema(file=str(schema)).assertValid(root)
    return root


def codes(element):
    return [each.text for each in element.findall("{*}Reason/{*}code")]


def rejected(root):
    return {
        each.findtext("{*}mRID"): codes(each) for each in root.findall("{*}Rejected_TimeSeries")
    }
