"""Files of positions and drain profiles, read as people save them or refused with the mend.

Bytes become rows (`text`, `delimited`, `workbook`, `tsplib`), rows a table (`table`), its columns
get roles (`names`, `columns`), and its cells numbers (`numbers`). `layout` and `profile` read on.
`yaml_text` reads scenario files.
"""
