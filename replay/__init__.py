"""Questions put to history: what stood when, and is it intact."""
