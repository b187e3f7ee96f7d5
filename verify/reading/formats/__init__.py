"""From bytes to named columns. Nothing here knows what kind of data the columns hold.

`sources` finds the files and tells each one's format. It reads text tables itself, and hands the
rest to `json_lines`, `numpy_files`, `parquet` or `workbooks`, unless `foreign` refuses them.
`arrays` takes columns from memory, for the user and for those readers.
"""
