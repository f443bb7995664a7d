"""From the network operator's lists to trades, and the list that goes back."""
