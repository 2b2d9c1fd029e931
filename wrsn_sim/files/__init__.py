"""Users' files, read as people save them or refused with the mend.

`layout`, `profile`, `weather` and `yaml_text` each read one kind of file. Bytes become `text`,
a module of `formats` makes rows of it, `tables` gives the columns their roles, and `places` or
`series` reads them as positions or as values over time.
"""
