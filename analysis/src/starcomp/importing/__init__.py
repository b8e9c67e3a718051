"""Converts users' own channels to the file that a job's `channels` key reads.

A source file gives variables, the options say which link each one holds, `axes` finds what
their axes run over, and `channel_file` writes them.
"""
