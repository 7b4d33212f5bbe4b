"""What the automata's graphs tell before any search, and the reductions that this allows."""
