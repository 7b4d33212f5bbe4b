"""From a syntax tree to a checked network and its property: names, types, templates and mistakes."""
