<?xml version="1.0" encoding="UTF-8"?>
<!-- Week 2 of 2027: R2 up, R2 down, and both on one line as offer 3. -->
<ReserveBid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">
  <mRID>sample-star-r2</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A37</type>
  <sender_MarketParticipant.mRID codingScheme="A01">99XSAMPLE-BIDDER</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A46</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99XSAMPLE-VENUE0</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-04T08:00:00Z</createdDateTime>
  <reserveBid_Period.timeInterval><start>2027-01-10T23:00Z</start><end>2027-01-17T23:00Z</end></reserveBid_Period.timeInterval>
  <domain.mRID codingScheme="A01">10YBE----------2</domain.mRID>
  <Bid_TimeSeries>
    <mRID>1</mRID>
    <auction.mRID>FCR-2027-W02</auction.mRID>
    <businessType>A96</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10YBE----------2</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YBE----------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A02</divisible>
    <registeredResource.mRID codingScheme="NBE">CIPU</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketAgreement.mRID>BASE</marketAgreement.mRID>
    <Period>
      <timeInterval><start>2027-01-10T23:00Z</start><end>2027-01-17T23:00Z</end></timeInterval>
      <resolution>P7D</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>5</quantity.quantity>
        <price.amount>9.00</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>2</mRID>
    <auction.mRID>FCR-2027-W02</auction.mRID>
    <businessType>A96</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10YBE----------2</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YBE----------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A02</divisible>
    <registeredResource.mRID codingScheme="NBE">CIPU</registeredResource.mRID>
    <flowDirection.direction>A02</flowDirection.direction>
    <marketAgreement.mRID>BASE</marketAgreement.mRID>
    <Period>
      <timeInterval><start>2027-01-10T23:00Z</start><end>2027-01-17T23:00Z</end></timeInterval>
      <resolution>P7D</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>5</quantity.quantity>
        <price.amount>7.00</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>3-up</mRID>
    <auction.mRID>FCR-2027-W02</auction.mRID>
    <businessType>A96</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10YBE----------2</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YBE----------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A02</divisible>
    <registeredResource.mRID codingScheme="NBE">CIPU</registeredResource.mRID>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketAgreement.mRID>BASE</marketAgreement.mRID>
    <inclusiveBidsIdentification>3</inclusiveBidsIdentification>
    <Period>
      <timeInterval><start>2027-01-10T23:00Z</start><end>2027-01-17T23:00Z</end></timeInterval>
      <resolution>P7D</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>5</quantity.quantity>
        <price.amount>8.00</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
  <Bid_TimeSeries>
    <mRID>3-down</mRID>
    <auction.mRID>FCR-2027-W02</auction.mRID>
    <businessType>A96</businessType>
    <acquiring_Domain.mRID codingScheme="A01">10YBE----------2</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">10YBE----------2</connecting_Domain.mRID>
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measurement_Unit.name>MAW</price_Measurement_Unit.name>
    <divisible>A02</divisible>
    <registeredResource.mRID codingScheme="NBE">CIPU</registeredResource.mRID>
    <flowDirection.direction>A02</flowDirection.direction>
    <marketAgreement.mRID>BASE</marketAgreement.mRID>
    <inclusiveBidsIdentification>3</inclusiveBidsIdentification>
    <Period>
      <timeInterval><start>2027-01-10T23:00Z</start><end>2027-01-17T23:00Z</end></timeInterval>
      <resolution>P7D</resolution>
      <Point>
        <position>1</position>
        <quantity.quantity>5</quantity.quantity>
        <price.amount>6.00</price.amount>
      </Point>
    </Period>
  </Bid_TimeSeries>
</ReserveBid_MarketDocument>
