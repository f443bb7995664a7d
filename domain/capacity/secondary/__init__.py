"""Trade in obligations that have been awarded. The seller takes one on, and the buyer sheds it."""
