"""Where the simultaneous updates of IMITATOR 3.3 and the sequential ones of 3.4 differ."""
