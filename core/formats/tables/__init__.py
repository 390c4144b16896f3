"""Tables as people and spreadsheets save them: finding one in a file, reading its cells, and writing one."""
