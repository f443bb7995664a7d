"""BiTraDER: a resource that is to be curtailed pays another to take its place in the queue."""
