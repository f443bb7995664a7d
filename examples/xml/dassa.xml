<?xml version="1.0" encoding="UTF-8"?>
<!-- Two periods of 12 January 2027: POR in two parts, and dynamic FFR with a minimum. -->
<ReserveBid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">
  <mRID>sample-dassa</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A37</type>
  <sender_MarketParticipant.mRID codingScheme="A01">99XSAMPLE-BIDDER</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A46</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99XSAMPLE-VENUE0</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-04T08:00:00Z</createdDateTime>
  <reserveBid_Period.timeInterval><start>2027-01-12T18:00Z</start><end>2027-01-12T19:00Z</end></reserveBid_Period.timeInterval>
  <domain.mRID codingScheme="A01">10Y1001A1001A59C</domain.mRID>
  <Bid_TimeSeries>
    <mRID>por-low</mRID>
    <auction.mRID>DASSA</auction.mRID>
    <businessType>A95</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10Y1001A1001A59C</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YIE-1001A00010</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A01</divisible>
    <multipartBidIdentification>por</multipartBidIdentification>
    <registeredResource.mRID codingScheme="NIE">cork-battery</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <Period>
      <timeInterval><start>2027-01-12T18:00Z</start><end>2027-01-12T19:00Z</end></timeInterval>
      <resolution>PT30M</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>10</quantity.quantity>
        <price.amount>5.00</price.amount>
      </Point>
      <Point>
        <position>2</position>
        <quantity.quantity>12</quantity.quantity>
        <price.amount>5.50</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>por-high</mRID>
    <auction.mRID>DASSA</auction.mRID>
    <businessType>A95</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10Y1001A1001A59C</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YIE-1001A00010</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A02</divisible>
    <multipartBidIdentification>por</multipartBidIdentification>
    <registeredResource.mRID codingScheme="NIE">cork-battery</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <Period>
      <timeInterval><start>2027-01-12T18:00Z</start><end>2027-01-12T19:00Z</end></timeInterval>
      <resolution>PT30M</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>15</quantity.quantity>
        <price.amount>8.00</price.amount>
      </Point>
      <Point>
        <position>2</position>
        <quantity.quantity>15</quantity.quantity>
        <price.amount>8.50</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>ffr</mRID>
    <auction.mRID>DASSA</auction.mRID>
    <businessType>A95</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10Y1001A1001A59C</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YIE-1001A00010</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A01</divisible>
    <registeredResource.mRID codingScheme="NIE">cork-battery</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketAgreement.mRID>dynamic</marketAgreement.mRID>
    <standard_MarketProduct.marketProductType>A11</standard_MarketProduct.marketProductType>
    <Period>
      <timeInterval><start>2027-01-12T18:00Z</start><end>2027-01-12T19:00Z</end></timeInterval>
      <resolution>PT30M</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>20</quantity.quantity>
        <minimum_Quantity.quantity>5</minimum_Quantity.quantity>
        <price.amount>11.00</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
</ReserveBid_MarketDocument>
