"""Migrates files and folders: what goes where, in what order, and the check of each output."""
