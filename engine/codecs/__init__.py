"""The compiled codec of the log's records, and the parts that the wire's codecs share with it.

A compiled codec takes only the plain forms of a message. It declines all else, and its caller then
asks msgspec. So msgspec alone gives every verdict and words every error.
"""
