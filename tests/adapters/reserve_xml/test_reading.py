import json

import pytest

from gatebook.adapters.reserve_xml.exchange import MAPPINGS
from gatebook.adapters.reserve_xml.reading import NAMESPACES, read_document
from gatebook.adapters.reserve_xml.reasons import DocumentError
from tests.adapters.reserve_xml.documents import SAMPLES, sample, valid

ENERGY = "energy_Price.amount"
PUBLISHED = {
    "FCR_1": ["not well-formed"],
    "SN_Complex_Exclusive": [ENERGY],
    "SN_Complex_Inclusive": [ENERGY],
    "SN_Complex_Multipart": [ENERGY],
    "SN_Simple": [ENERGY],
    "SN_Simple_ConditionallyLinked": [ENERGY, "Linked_BidTimeSeries", "status A66"],
    "SN_Simple_FasterActivation": [ENERGY, "activation_ConstraintDuration"],
    "SN_Simple_MaxDurationAndRestingTime": [ENERGY, "a resting time", "a maximum duration"],
    "SN_Simple_PeriodShift": [ENERGY, "Reason Z64", "Reason Z65"],
    "SN_Simple_Techlinked": [ENERGY, "linkedBidsIdentification"],
}
SUFFIX = "_ReserveBid_MarketDocument.xml"


def refusal(content, market="dassa"):
    with pytest.raises(DocumentError) as caught:
        MAPPINGS[market].translate(read_document(content))
    return "\n".join(f"{each.code} {each.text}" for each in caught.value.reasons)


def test_each_published_file_that_cannot_be_honoured_is_refused_with_its_causes(shared):
    folder = shared / "data/reserve-bid-xml"
    assert {p.name.removesuffix(SUFFIX) for p in folder.glob(f"*{SUFFIX}")} == {*PUBLISHED, "FFR_1"}
    for name, causes in PUBLISHED.items():
        text = refusal((folder / f"{name}{SUFFIX}").read_bytes())
        assert all(cause in text for cause in causes), (name, text)
    for other in (each for each in folder.glob("*.xml") if not each.name.endswith(SUFFIX)):
        assert "and not ReserveBid_MarketDocument" in refusal(other.read_bytes())


def test_the_published_capacity_bid_is_read_with_no_venue(shared, command_line):
    file = shared / f"data/reserve-bid-xml/FFR_1{SUFFIX}"
    (bid,) = json.loads(command_line("xml", "check", file, "--format", "json")[1])["bids"]
    assert list(bid.values()) == [
        *("3490160eaf394fdda4ec7a20a40b2666", "Z85/A01", "Aggregoitu"),
        *("2025-06-30T01:00:00Z", "2025-06-30T02:00:00Z", "1", "1", "23.49"),
        "exclusive 1175020fbcd54756b8d1a2b4e566654c",
    ]
    status, printed, _ = command_line("xml", "check", file, "--market", "dassa")
    assert status == 1
    assert "cannot honour an exclusive group" in printed


def test_our_samples_are_valid(shared):
    assert [len(valid(shared, p.read_bytes())) for p in sorted(SAMPLES.iterdir())] == [13, 14, 12]


@pytest.mark.parametrize("namespace", NAMESPACES)
def test_every_version_and_encoding_reads_alike(namespace):
    older = sample("dassa", (NAMESPACES[2], namespace), ("_Measurement_", "_Measure_"))
    wide = older.decode().replace("UTF-8", "UTF-16").encode("utf-16")
    assert read_document(older) == read_document(wide) == read_document(sample("dassa"))


def added(element):
    return "<Period>", f"{element}<Period>"


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("dassa", ("<!--", '<!DOCTYPE a [<!ENTITY b "c">]><!--'), "A94 A document may not have"),
        ("dassa", ("<!--", "<!DOCTYPE a><!--"), "DOCTYPE"),
        ("dassa", ("UTF-8", "klingon"), "encoding"),
        ("dassa", (":7:4", ":6:0"), "namespace"),
        ("dassa", added("<a>" * 20), "10 levels"),
        ("dassa", added(" " * 5_000_000), "5,000,000 bytes"),
        ("dassa", added("<Bid_TimeSeries/>" * 2000), "2,000 Bid_TimeSeries"),
        ("dassa", added("<ramp>1</ramp>"), "does not know (ramp)"),
        ("dassa", added('<divisible xmlns="x">A01</divisible>'), "({x}divisible)"),
        ("dassa", added("<divisible>A02</divisible>"), "divisible more than once"),
        ("dassa", added("<blockBid>A01</blockBid>"), "a block bid"),
        ("dassa", ("<type>", "<rule/><type>"), "does not know (rule)"),
        ("dassa", (">5.00<", ">5<a/>0<"), "does not know (a)"),
        ("dassa", (">5.00<", ">5,00<"), "B51 price.amount must be a decimal"),
        ("dassa", (">5.00<", ">5.001<"), "not a multiple of 0.01"),
        ("dassa", (">EUR<", ">GBP<"), "A61"),
        ("dassa", (">MAW<", ">KWT<"), "A42"),
        ("dassa", ("<position>2", "<position>3"), "A49"),
        ("dassa", ("<position>2", "<position>1"), "A49"),
        ("dassa", ("18:00Z", "18:00"), "A04"),
        ("dassa", ("por-high", "por-low"), "A55"),
        ("dassa", (">A95<", ">C26<"), "A62"),
        ("dassa", (">A37<", ">B40<"), "a complete set"),
        ("star-r3", ("exclusiveBids", "multipartBid"), "a multipart bid"),
        ("star-r3", ("<mRID>2<", "<mRID>two<"), "A55 mRID must be the offer's number"),
        ("star-r3", (">BASE<", ">NIGHT<"), "It has: BASE, P, L_OP"),
        ("star-r3", ("P1M", "P7D"), "A41"),
        ("star-r2", (">3</incl", ">1</incl"), "is offer 1 already"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_or_honoured_is_refused_by_name(name, change, cause):
    assert cause in refusal(sample(name, change), name.partition("-")[0])
