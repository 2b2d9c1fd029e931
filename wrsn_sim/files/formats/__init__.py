"""Each format of file, brought to one form: rows of text cells."""
