"""What happened on the day: the data by which obligations are judged.

The engine checks it and logs it, and settlement reads it from the log. A later entry corrects an
earlier one, and one that comes after its month is settled leads to a resettlement.
"""
