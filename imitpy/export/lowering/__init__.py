"""What the formats share: rewritings that take out of a network what a format lacks."""
