"""Searching a collection of files into a folder of Parquet parts, and merging that folder.

Workers write only drafts. The one process that holds the folder's lock moves each draft into
place, so a part that exists is complete, and no worker left over from a dead run can do harm.
"""
