"""Users' files: each is read as people save it, or refused with advice on how to correct it.

`layout`, `profile`, `weather` and `yaml_text` each read one kind of file. Bytes become `text`,
a module of `formats` makes rows of it, `tables` gives the columns their roles, and `places` or
`series` reads them as positions or as values over time.
"""
