<?xml version="1.0" encoding="UTF-8"?>
<!-- February 2027: R3 Standard, and R3 Flex as its alternative. -->
<ReserveBid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">
  <mRID>sample-star-r3</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A37</type>
  <sender_MarketParticipant.mRID codingScheme="A01">99XSAMPLE-BIDDER</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A46</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99XSAMPLE-VENUE0</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-04T08:00:00Z</createdDateTime>
  <reserveBid_Period.timeInterval><start>2027-01-31T23:00Z</start><end>2027-02-28T23:00Z</end></reserveBid_Period.timeInterval>
  <domain.mRID codingScheme="A01">10YBE----------2</domain.mRID>
  <Bid_TimeSeries>
    <mRID>1</mRID>
    <auction.mRID>R3-2027-02</auction.mRID>
    <businessType>A97</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10YBE----------2</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YBE----------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A01</divisible>
    <exclusiveBidsIdentification>site</exclusiveBidsIdentification>
    <registeredResource.mRID codingScheme="NBE">non-CIPU</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketAgreement.mRID>BASE</marketAgreement.mRID>
    <Period>
      <timeInterval><start>2027-01-31T23:00Z</start><end>2027-02-28T23:00Z</end></timeInterval>
      <resolution>P1M</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>5</quantity.quantity>
        <price.amount>4.00</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>2</mRID>
    <auction.mRID>R3-2027-02</auction.mRID>
    <businessType>A97</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10YBE----------2</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YBE----------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A02</divisible>
    <exclusiveBidsIdentification>site</exclusiveBidsIdentification>
    <registeredResource.mRID codingScheme="NBE">non-CIPU</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketAgreement.mRID>BASE</marketAgreement.mRID>
    <standard_MarketProduct.marketProductType>A02</standard_MarketProduct.marketProductType>
    <Period>
      <timeInterval><start>2027-01-31T23:00Z</start><end>2027-02-28T23:00Z</end></timeInterval>
      <resolution>P1M</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>5</quantity.quantity>
        <price.amount>3.50</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
</ReserveBid_MarketDocument>
