"""Runs a job in a process of its own, under limits: for the command, for batches and on cluster workers."""
