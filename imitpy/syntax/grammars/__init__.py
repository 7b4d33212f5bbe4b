"""The rules of each language, with the actions that build its tree."""
