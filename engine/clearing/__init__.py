"""The HiGHS models that clear auctions."""
