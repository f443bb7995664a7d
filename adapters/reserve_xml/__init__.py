"""Reserve bids, acknowledgements and results as IEC 62325-451 documents."""
