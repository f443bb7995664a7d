"""From what was held and what happened, to money. A worker does all but `runs` and `reports`."""
