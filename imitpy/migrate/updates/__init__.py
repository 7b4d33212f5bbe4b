"""Makes the simultaneous updates of an old model mean the same when they run one after another."""
